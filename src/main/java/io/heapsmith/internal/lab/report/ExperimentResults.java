package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Experiment;
import io.heapsmith.internal.lab.trace.Workload;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What {@code experiments} found. */
public record ExperimentResults(List<Experiment.Result> results, String backend)
    implements Results {
  static String meaning(Workload workload) {
    return switch (workload) {
      case SMALL_BLOCKS -> "requested bytes held / (capacity - free bytes), before the frees";
      case MIXED_BLOCKS -> "requested / granted bytes";
      case TINY_HEAPS, WIDE_SIZES -> "blocks granted / blocks drawn";
      case TINY_EQUAL -> "blocks granted / floor(heap / size)";
      case CHECKERBOARD -> "requested bytes held / high-water mark, at the end";
    };
  }

  @Override
  public List<Map<String, @Nullable Object>> rows() {
    return results.stream().map(this::row).toList();
  }

  private Map<String, @Nullable Object> row(Experiment.Result result) {
    return new Row()
        .with("experiment", result.workload().toString())
        .with("allocator", result.algorithm().toString())
        .with("backend", backend)
        .with("heap", result.heap())
        .with("efficiency", result.efficiency(), 6)
        .with("requests", result.requests())
        .with("met", result.met())
        .with("allocate_ns", result.allocateNs(), 2)
        .with("free_ns", result.freeNs(), 2)
        .with("refusal_ns", result.refusalNs(), 2)
        .with("status", result.stopped() ? "stopped" : "ok")
        .build();
  }

  Map<Workload, List<Experiment.Result>> byWorkload() {
    return results.stream()
        .collect(
            Collectors.groupingBy(
                Experiment.Result::workload, LinkedHashMap::new, Collectors.toList()));
  }

  @Override
  public String text() {
    StringJoiner text = new StringJoiner("\n");
    byWorkload()
        .forEach(
            (workload, own) -> {
              TextTable table =
                  new TextTable()
                      .add("allocator", "heap", "efficiency", "met", "allocate", "free", "refusal");
              for (Experiment.Result result : own) {
                table.add(
                    result.algorithm().toString(),
                    Text.bytes(result.heap()),
                    result.stopped() ? "stopped" : Text.decimal(result.efficiency(), 3),
                    result.stopped() ? "-" : Text.count(result.met()),
                    Text.decimal(result.allocateNs(), 1),
                    Text.decimal(result.freeNs(), 1),
                    Text.decimal(result.refusalNs(), 1));
              }
              text.add(Text.paragraph(workload + ": " + meaning(workload)) + "\n" + table);
            });
    return text.add(
            "Times are in ns a call, on backend "
                + backend
                + ". \"met\" counts the requests that were met.\n")
        .toString();
  }
}
