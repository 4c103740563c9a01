package io.heapsmith.internal.sites;

import io.heapsmith.AllocationSite;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;

/** Turns traces into stacks that begin at the caller, with one copy of each. Not thread-safe. */
final class Stacks {
  private static final int FRAMES = 64;

  private final Map<List<StackTraceElement>, WeakReference<List<StackTraceElement>>> known =
      new WeakHashMap<>();

  static List<StackTraceElement> of(Throwable trace) {
    StackTraceElement[] frames = trace.getStackTrace();
    int first = 0;
    while (first < frames.length - 1 && isPlumbing(frames[first].getClassName())) first++;
    return List.of(Arrays.copyOfRange(frames, first, Math.min(frames.length, first + FRAMES)));
  }

  private static boolean isPlumbing(String type) {
    // The library may have been moved to another package.
    String root = AllocationSite.class.getPackageName();
    if (!type.startsWith(root) || !type.startsWith(".", root.length())) {
      return type.startsWith("io.netty.buffer.")
          || type.startsWith("org.apache.arrow.memory.")
          || type.startsWith("java.lang.foreign.")
          || type.startsWith("jdk.internal.foreign.");
    }
    int nested = type.indexOf('$');
    String name = type.substring(root.length() + 1, nested < 0 ? type.length() : nested);
    return switch (name) {
      case "Allocator", "Block", "Handles", "foreign.Segments" -> true;
      case "netty.BlockByteBuf", "netty.HeapsmithByteBufAllocator" -> true;
      case "arrow.BlockFactory", "arrow.BlockRootAllocator" -> true;
      default -> name.startsWith("internal.") && !name.startsWith("internal.lab.");
    };
  }

  List<StackTraceElement> shared(List<StackTraceElement> stack) {
    WeakReference<List<StackTraceElement>> entry = known.get(stack);
    List<StackTraceElement> first = entry == null ? null : entry.get();
    if (first != null) return first;
    known.put(stack, new WeakReference<>(stack));
    return stack;
  }
}
