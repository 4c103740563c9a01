#include <heapsmith.h>
#include <stdio.h>

int main(void) {
  heapsmith_heap heap;
  heapsmith_status status = heapsmith_map(&heap, HEAPSMITH_BEST_FIT, 4096);
  if (status != HEAPSMITH_OK) {
    puts(heapsmith_status_text(status));
    return 1;
  }

  heapsmith_block block = heapsmith_allocate(&heap, 100);
  if (block == HEAPSMITH_NO_BLOCK) return 1;
  snprintf(heapsmith_pointer(&heap, block), 100, "hello, heap");
  puts(heapsmith_pointer(&heap, block));

  char text[1024];
  heapsmith_dump(&heap, false, text, sizeof text);
  fputs(text, stdout);

  heapsmith_free(&heap, block);
  heapsmith_close(&heap);
  return 0;
}
