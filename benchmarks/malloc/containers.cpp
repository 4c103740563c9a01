// The standard containers at work: an index of words is built, thinned and built again.

#include <cstdint>
#include <iostream>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <unordered_map>
#include <vector>

int main() {
  std::mt19937 random(1);
  std::unordered_map<std::string, std::vector<uint32_t>> index;
  std::map<uint32_t, std::shared_ptr<std::string>> documents;
  uint64_t total = 0;
  for (uint32_t id = 0; id < 150000; id++) {
    auto text = std::make_shared<std::string>();
    for (uint32_t words = 2 + random() % 12; words > 0; words--) {
      std::string word = "a-word-of-the-text-" + std::to_string(random() % (1 + random() % 200000));
      index[word].push_back(id);
      *text += word + ' ';
    }
    documents[random() % 100000] = text;
    if (id % 50000 != 49999) continue;
    for (auto entry = index.begin(); entry != index.end();) {
      entry = entry->second.size() < 3 ? index.erase(entry) : std::next(entry);
    }
    total += index.size();
  }
  std::cout << total + documents.size() << '\n';
}
