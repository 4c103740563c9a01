package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.AddressSpace.NULL;

import org.jspecify.annotations.Nullable;

/** A call as valgrind prints it, {@code name(arguments)}, without its result. */
record ValgrindCall(Kind kind, long address, long size) {
  enum Kind {
    ALLOCATE,
    REALLOCATE,
    FREE,
    /** A query, or a calloc whose size overflows. No address follows either. */
    NO_EFFECT
  }

  private record Function(String start, Kind kind) {}

  // A start with no parenthesis covers a family, such as every overload of new.
  private static final Function[] FUNCTIONS = {
    new Function("malloc(", Kind.ALLOCATE),
    new Function("free(", Kind.FREE),
    new Function("calloc(", Kind.ALLOCATE),
    new Function("realloc(", Kind.REALLOCATE),
    new Function("_Znw", Kind.ALLOCATE),
    new Function("_Zna", Kind.ALLOCATE),
    new Function("_Zdl", Kind.FREE),
    new Function("_Zda", Kind.FREE),
    new Function("memalign(", Kind.ALLOCATE),
    new Function("posix_memalign(", Kind.ALLOCATE),
    new Function("aligned_alloc(", Kind.ALLOCATE),
    new Function("reallocarray(", Kind.REALLOCATE),
    new Function("cfree(", Kind.FREE),
    new Function("free_sized(", Kind.FREE),
    new Function("free_aligned_sized(", Kind.FREE),
    new Function("__builtin_new", Kind.ALLOCATE),
    new Function("__builtin_vec_new", Kind.ALLOCATE),
    new Function("__builtin_delete", Kind.FREE),
    new Function("__builtin_vec_delete", Kind.FREE),
    new Function("malloc_usable_size(", Kind.NO_EFFECT),
  };

  /** Reads the call at the cursor; returns null, and stays in place, if there is none. */
  static @Nullable ValgrindCall read(Line line) throws MalformedLineException {
    Kind kind = name(line);
    return kind == null ? null : arguments(line, kind);
  }

  /** Consumes a known name and its opening parenthesis, or else nothing. */
  static @Nullable Kind name(Line line) {
    int start = line.position();
    for (Function function : FUNCTIONS) {
      if (line.continuesWith(function.start())) {
        while (Character.isLetterOrDigit(line.peek()) || line.peek() == '_') {
          line.skipByte();
        }
        if (line.skip('(')) {
          return function.kind();
        }
        line.moveTo(start);
      }
    }
    return null;
  }

  boolean isReallocOfNullOrToZero() {
    return kind == Kind.REALLOCATE && (address == NULL || size == 0);
  }

  /** Whether this is a realloc that valgrind carries out, and prints again, as that call. */
  boolean continuesAs(ValgrindCall next) {
    return kind == Kind.REALLOCATE
        && address == next.address
        && size == next.size
        && next.kind != Kind.REALLOCATE;
  }

  private static ValgrindCall arguments(Line line, Kind kind) throws MalformedLineException {
    long address = NULL;
    // Apart from an address and an alignment, the arguments multiply to the size.
    long size = 1;
    boolean overflows = false;
    do {
      line.skipBlanks();
      if (line.skip("0x")) {
        address = number(line, 16);
      } else if (label(line, "al")) {
        number(line, 10);
      } else {
        label(line, "size");
        long factor = number(line, 10);
        overflows |= size != 0 && Long.compareUnsigned(factor, Long.divideUnsigned(-1, size)) > 0;
        size *= factor;
      }
    } while (line.skip(','));
    if (!line.skip(')')) {
      throw line.expected("\")\"");
    }
    return new ValgrindCall(
        overflows ? Kind.NO_EFFECT : kind, address, kind == Kind.FREE ? 0 : size);
  }

  private static boolean label(Line line, String label) {
    boolean found = line.skip(label);
    line.skipBlanks();
    return found;
  }

  private static long number(Line line, int radix) throws MalformedLineException {
    if (!line.atDigit(radix)) {
      throw line.expected("a number");
    }
    return line.digits(radix);
  }
}
