package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.plugin.Resources;
import io.heapsmith.internal.lab.plugin.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Writes a plug-in's failure as a C program, which stops where the fault shows. */
public final class Program {
  private static final String PLUG_IN_FUNCTIONS =
      """
      void *allocator_create(void *memory, size_t size);
      void *allocator_alloc(void *allocator, size_t size);
      void allocator_free(void *allocator, void *block);
      void *allocator_realloc(void *allocator, void *block, size_t size);
      void *allocator_calloc(void *allocator, size_t count, size_t size);
      bool allocator_check(void *allocator);
      void allocator_destroy(void *allocator);
      size_t heapsmith_glue_heap_size(void);

      """;

  private final boolean isMalloc;
  private final Set<Integer> live = new HashSet<>();
  private final List<String> statements = new ArrayList<>();

  private Program(boolean isMalloc) {
    this.isMalloc = isMalloc;
  }

  public static String of(PlugInSubject subject, Failure failure) throws IOException {
    Program program = new Program(subject.plugIn.isMalloc());
    Scenario scenario = failure.scenario();
    long[] results = subject.execute(scenario, Diagnosis.optionsFor(failure.finding())).results;
    boolean inChecker = subject.journal.get(Journal.Field.CHECKING) != 0;
    program.writeMain(failure, results, inChecker || failure.finding().kind().contains("checker"));
    int blocks = 1 + scenario.calls().stream().mapToInt(Call::id).max().orElse(0);
    return """
        // %s.
        // The calls are in main, at the end.

        #define _GNU_SOURCE
        #include <stdbool.h>
        #include <stdint.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <sys/mman.h>
        #include <unistd.h>

        enum { HEAP = %s, BLOCKS = %s };
        static const uintptr_t START = %#x;

        %s%s
        int main(void) {
        %s}
        """
        .formatted(
            failure.explanation().replaceAll("\\p{Cc}", " "),
            scenario.heap(),
            blocks,
            subject.journal.get(Journal.Field.REGION),
            program.isMalloc ? "" : PLUG_IN_FUNCTIONS,
            Resources.text("program.inc"),
            String.join("\n", program.statements).indent(2));
  }

  private void writeMain(Failure failure, long[] results, boolean withChecker) {
    List<Call> calls = failure.scenario().calls();
    Finding finding = failure.finding();
    String check = "if (!allocator_check(heap)) abort();";
    // A buffer for the output would come from the allocator that is being shown.
    statements.add("setbuf(stdout, NULL);");
    if (!isMalloc)
      statements.addAll(
          List.of(
              "map_region();",
              "void *heap = allocator_create(region, HEAP);",
              "if (!heap) abort();"));
    if (withChecker) statements.add(check);
    for (int i = 0; i < calls.size() && i <= finding.call(); i++) {
      // The others were skipped.
      if (results[i] == Observation.NONE && i != finding.call()) continue;
      statements.add(statementFor(calls.get(i), results[i]) + "  // call " + (i + 1));
      if (withChecker) statements.add(check);
    }
    if (finding.call() == calls.size() && !isMalloc) statements.add("allocator_destroy(heap);");
    if (finding.call() >= 0 && finding.call() < calls.size())
      addLastCheck(finding.kind(), calls.get(finding.call()).id());
    statements.add("return 0;");
  }

  // These findings break no rule that got() knows.
  private void addLastCheck(String kind, int id) {
    String block = "block[" + id + "]";
    String wrong =
        switch (kind) {
          case Finding.FAILS_WHEN_NEW, "memory not merged", "memory not reused" ->
              "!" + block + ".live";
          case "alignment under 16" ->
              "(uintptr_t)" + block + ".at % (" + block + ".size > 8 ? 16 : 8) != 0";
          case "alignment under 8" -> "(uintptr_t)" + block + ".at % 8 != 0";
          case "blocks outside the region" ->
              block + ".at < region || " + block + ".at >= region + HEAP";
          case "block past the heap's end" ->
              block + ".at + " + block + ".size > region + heapsmith_glue_heap_size()";
          default -> "";
        };
    if (!wrong.isEmpty())
      statements.add("if (" + wrong + ") fail(\"shows: " + kind + "\", " + id + ");");
  }

  private String statementFor(Call call, long result) {
    int id = call.id();
    String at = "block[" + id + "].at";
    String size = sizeOf(call.size());
    boolean wasLive = live.contains(id);
    if (call.kind() == Call.Kind.FREE) live.remove(id);
    else if (result > Observation.NONE) live.add(id);
    return switch (call.kind()) {
      case FREE -> call(Role.FREE, at) + ", freed(" + id + ");";
      case BAD_FREE -> call(Role.FREE, at + " + " + call.size()) + ", check_blocks();";
      case ALLOCATE_ZEROED -> got(call, call(Role.CALLOC, sizeOf(call.extra()) + ", " + size));
      default ->
          got(call, wasLive ? call(Role.REALLOC, at + ", " + size) : call(Role.MALLOC, size));
    };
  }

  private static String got(Call call, String expression) {
    boolean zeroed = call.kind() == Call.Kind.ALLOCATE_ZEROED;
    return "got("
        + call.id()
        + ", "
        + sizeOf(call.bytes())
        + ", "
        + zeroed
        + ", "
        + expression
        + ");";
  }

  private String call(Role role, String arguments) {
    return isMalloc ? role + "(" + arguments + ")" : role.plugInName + "(heap, " + arguments + ")";
  }

  private static String sizeOf(long size) {
    if (size < 0 && size >= -4096) return size == -1 ? "SIZE_MAX" : "SIZE_MAX - " + (-size - 1);
    return size >>> 32 == 0 ? Long.toString(size) : "HUGE(0x" + Long.toHexString(size) + ")";
  }
}
