package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Allocators.library;
import static io.heapsmith.internal.lab.cli.Allocators.source;
import static io.heapsmith.internal.lab.cli.Run.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.heapsmith.internal.lab.measure.Lab;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What --plugin takes. */
class ConventionsTest {
  private static final String COMPARE =
      "compare --algorithm tlsf --backend c --no-peers --format json";

  @TempDir Path folder;

  // A replay of a few calls is much quicker than the probes.
  private Run replay(Object plugIn, Object... more) throws IOException {
    Path calls =
        Files.writeString(
            folder.resolve("calls.fuzz"),
            "heapsmith-fuzz 1\nheap 65536\nalloc 0 1\nalloc 1 20\nalloc 2 1\nalloc 3 1\nfree 0\nfree 2\nrealloc 1 900\nfree 1\nfree 3\n");
    return Run.of(
        "fuzz",
        Stream.concat(Stream.of("--replay", calls, "--plugin", plugIn), Stream.of(more)).toArray());
  }

  private static void passes(Run run, String found) {
    assertThat(run.status()).as(run.out() + run.err()).isZero();
    assertThat(run.err()).contains(found);
    assertThat(run.out()).doesNotContain("alignment", "outside", "checker");
  }

  private Path write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.writeString(folder.resolve(name), text);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "older.c | the malloc lab, older handout (mm_init, mm_malloc, mm_free, mm_realloc, mm_check)",
        "newer.c | 64-bit handout (mm_init, mm_malloc, mm_free, mm_realloc, mm_calloc, mm_checkheap)",
        "tree.c | the myinit convention (myinit, mymalloc, myfree, myrealloc, validate_heap)",
        "standard.c | a replacement for malloc (malloc, free)"
      })
  void recognisesAndPassesASoundSolution(String name, String found) {
    passes(Run.of("fuzz --ops 3000 --save-in", folder, "--plugin", source(name)), found);
  }

  @Test
  void takesTheHandInFromAHandoutAndUsesItsHeaders() throws IOException {
    write(
        "lab 1/mm.h",
        "#include <stddef.h>\ntypedef struct { char *a, *b, *c, *d, *e; } team_t;\nvoid hello(void);\n#define THEIRS 1\n");
    write(
        "lab 1/mm.c",
        Files.readString(source("older.c"))
            + "int theirs = THEIRS;\nvoid greet(void) { hello(); }\n");
    write("lab 1/more/hello.c", "void hello(void) {}\n");
    write("lab 1/mm-naive.c", "void *mm_malloc(unsigned long size) { return 0; }\n");
    write("lab 1/memlib.c", "void *mem_sbrk(int size) { return (void *)-1; }\n");
    write("lab 1/mdriver.c", "void hello(void) {}\nint main(void) { return 0; }\n");
    write("lab 1/clock.c", "#error not for this machine\n");
    Path lab = folder.resolve("lab 1");
    passes(replay(lab), " in " + lab.resolve("mm.c") + ", " + lab.resolve("more/hello.c") + "\n");
    passes(replay(lab.resolve("mm.c") + "," + lab.resolve("more/hello.c")), "older handout");

    Run alone = replay(lab.resolve("mm.c"));
    assertThat(alone.status()).isEqualTo(2);
    assertThat(alone.err()).contains("undefined reference", "hello", "give their folder");

    write("lab 1/mm.c", "\nint oops = ;\n");
    Run broken = replay(lab);
    assertThat(broken.status()).isEqualTo(2);
    assertThat(broken.err()).contains("mm.c:2:", "error", "mm.c: does not compile");
  }

  @Test
  void doesNotChooseBetweenTwoAllocators() throws IOException {
    Files.copy(source("tree.c"), folder.resolve("implicit.c"));
    Files.copy(source("tree.c"), folder.resolve("explicit.c"));
    replay(folder).isRefusedFor("more than one file defines mymalloc; give --plugin one of");
  }

  @Test
  void takesOtherNamesAndCxx() throws IOException {
    Path pool = source("pool.cpp");
    replay(pool).isRefusedFor("--functions malloc=pool_malloc,free=pool_free");
    passes(
        replay(
            pool,
            "--functions",
            "init=pool_open,malloc=pool_malloc,free=pool_free,destroy=pool_close"),
        "(pool_open, pool_malloc, pool_free, pool_close)");
  }

  @Test
  void takesANamespaceButNotAClass() throws IOException {
    String functions =
        """
        static inline char *top;
        void open(void *memory, unsigned long size) { top = (char *)memory; }
        void *take(unsigned long size) { return (top += 1024) - 1024; }
        void give(void *block) {}
        """;
    String names = "--functions=init=a::b::open,malloc=a::b::take,free=a::b::give";
    Path source = write("n.cpp", "namespace a::b {" + functions + "}");
    passes(replay(source, names), "(a::b::open, a::b::take, a::b::give)");
    replay(source, "--functions=malloc=take,free=give").isRefusedFor("but there is a::b::take");
    write(
        "n.cpp",
        "namespace a { struct b {" + functions.replace("\nvoid", "\n[[gnu::used]] void") + "}; }");
    replay(source, names).isRefusedFor("may be a member of a class");
  }

  @Test
  void aPageOfItsOwnIsNoFault() throws IOException {
    Path source =
        write(
            "page.c",
            """
            static char page[4096] __attribute__((aligned(16))), used[16];
            void *mymalloc(unsigned long size, int line, char *file) {
              for (int i = 0; i < 16 && size <= 256; i++) if (!used[i]) return used[i] = 1, page + 256 * i;
              return 0;
            }
            void myfree(void *block, int line, char *file) { used[((char *)block - page) / 256] = 0; }
            """);
    Run run = Run.of("fuzz --ops 100 --save-in", folder, "--plugin", source);
    passes(run, "(mymalloc, myfree)");
    assertThat(run.out()).contains("small heap: its own memory had no room for 4096 bytes");
    assertThat(replay(source, "--cflags=-Dmymalloc=malloc -Dmyfree=free").out())
        .doesNotContain("small heap");
  }

  @Test
  void takesASolutionThatMapsPages() throws IOException {
    Path mm =
        write(
            "mm.c",
            """
            #include "memlib.h"
            int mm_init(void) { return 0; }
            void *mm_malloc(size_t size) {
              size_t bytes = (size + ALIGNMENT - 1) / 4096 * 4096 + 4096, *pages = mem_map(bytes);
              *pages = bytes;
              return (char *)pages + ALIGNMENT;
            }
            void mm_free(void *block) {
              size_t *pages = (size_t *)block - 2;
              mem_unmap(pages, *pages);
            }
            """);
    passes(replay(mm), "the malloc lab, over mem_map");
    Run run = Run.of(COMPARE, write("t.rep", "a 0 5000\nf 0\na 1 1\n"), "--plugin", mm);
    assertThat(run.row("allocator", "mm.c")).containsEntry("lab_heap", 8192);
  }

  @Test
  void startsTheHeapAtAnAddressThatASolutionNames() throws Exception {
    String older = Files.readString(source("older.c"));
    String offsets =
        "#define BASE 0x800000000UL\n"
            + older.replace("(uint8_t *)(uintptr_t)link", "link ? (uint8_t *)BASE + link : NULL");
    Path mm = write("mm.c", offsets);
    String words = "--cflags=-DLINKS_AS_WORDS";
    passes(replay(mm, words), "its heap starts at 0x800000000");
    Run run = Run.of(COMPARE, "mixed-blocks", "--count", 100, "--plugin", mm, words);
    assertThat(run.row("allocator", "mm.c")).containsEntry("status", "ok");

    replay(mm, words + " -DFORGETS_NULL", "--save-c", "--save-in", folder);
    assertThat(folder.resolve("mm-1.c")).content().contains("START = 0x800000000;");

    assertThat(replay(write("mm.c", "// not 0x800000000\n" + older)).err())
        .doesNotContain("starts at");
  }

  @Test
  void takesCxxBesideAHandoutsHeader() throws IOException {
    write("memlib.h", "void *mem_sbrk(int increment);\n");
    Path mm =
        write(
            "mm.cpp",
            """
            #include "memlib.h"
            int mm_init() { return 0; }
            void *mm_malloc(unsigned long size) { return mem_sbrk(size / 8 * 8 + 8); }
            void mm_free(void *block) {}
            """);
    passes(replay(mm), "older handout");
  }

  @Test
  void readsCommentsInAnyLanguage() throws IOException {
    String older = Files.readString(source("older.c"));
    // In UTF-8 the first character has the byte 0x85.
    String comment = "// \u5168 -m32 *\r\n";
    write("Makefile", comment.replace("//", "#"));
    Run run =
        replay(write("mm.c", "\uFEFF" + older.replace("int mm_init", comment + "int mm_init")));
    passes(run, "older handout");
    assertThat(run.err()).doesNotContain("-m32");
  }

  @Test
  void overlooksWhatOnlyNewerCompilersRefuse() throws IOException {
    String lax =
        Files.readString(source("older.c")) + "char *link_of(long word) { return word; }\n";
    passes(
        replay(write("mm.c", lax), "--cflags=-Werror -Wno-unknown-warning-option"),
        "older handout");
  }

  @Test
  void takesALabSolutionAsALibrary() throws Exception {
    write("mm.h", "#include <stdbool.h>\nbool mm_checkheap(int line);\n");
    Files.copy(
        Path.of("src/main/resources/io/heapsmith/internal/lab/plugin/memlib.h"),
        folder.resolve("memlib.h"));
    Path mm = Files.copy(source("newer.c"), folder.resolve("mm.c"));
    passes(
        replay(library(mm, folder.resolve("mm.so"), "-DDRIVER -Wl,-soname,other.so.1")),
        "the malloc lab (mm_init");
  }

  @Test
  void startsAMemlibThatIsBuiltIn() throws IOException {
    String memlib =
        """
        static char heap[1 << 16] __attribute__((aligned(16))), *top;
        void mem_init(void) { top = heap; }
        void *mem_sbrk(intptr_t size) { return (top += size) - size; }
        """;
    passes(replay(write("mm.c", Files.readString(source("older.c")) + memlib)), "older handout");
  }

  @Test
  void neverTakesTheCLibrarysMallocForALibrarysOwn() throws Exception {
    Path hidden =
        library(source("standard.c"), folder.resolve("x.so"), "-Dmalloc=x_malloc -Dfree=x_free");
    Run.of(COMPARE, "--plugin", hidden).isRefusedFor("does not export malloc and free");
    passes(replay(hidden, "--functions", "malloc=x_malloc,free=x_free"), "(x_malloc, x_free)");
  }

  @Test
  void loadsAMallocWithThreadLocalVariables() throws Exception {
    Path source =
        write(
            "tls.c",
            Files.readString(source("standard.c"))
                + "__thread char cache[8192] __attribute__((tls_model(\"initial-exec\")));\nchar *use(void) { return cache; }\n");
    Run run =
        Run.of(
            COMPARE,
            write("t.rep", "a 0 16\nr 0 4000\nf 0\n"),
            "--plugin",
            library(source, folder.resolve("tls.so"), ""));
    assertThat(run.row("allocator", "tls.so")).containsEntry("status", "ok");
  }

  @Test
  void doesNotRecommendAMallocAsAFixedHeap() {
    Run run =
        Run.of(
            "compare mixed-blocks --count 100 --algorithm compact --backend c --no-peers --plugin",
            source("standard.c"));
    assertThat(run.out().replace('\n', ' ')).contains("standard.c", "fixed size, choose compact");
  }

  @Test
  void pointersFitInFourBytes() throws IOException {
    passes(
        replay(source("older.c"), "--cflags=-m64 -DLINKS_AS_WORDS"), "only at the low addresses");
  }

  @Test
  void pointersFourBytesApartGet32Bits() throws IOException {
    try (Lab lab = new Lab()) {
      assumeTrue(lab.runs32Bits(), "the compiler cannot build 32-bit code");
    }
    Path mm = Files.copy(source("older.c"), folder.resolve("mm.c"));
    passes(replay(mm, "--cflags=-DLINKS_4_APART"), "built with -m32, since simple calls fail");
    write("Makefile", "CFLAGS = -Wall -O2 -m32\n");
    Run run =
        Run.of(COMPARE, "mixed-blocks", "--count", 100, "--plugin", mm, "--cflags=-DLINKS_4_APART");
    assertThat(run.err()).contains("built with -m32, as its Makefile asks");
    assertThat(run.row("allocator", "mm.c")).containsEntry("status", "ok");
  }

  @Test
  void showsTheLabsOwnMeasure() throws IOException {
    Run run =
        Run.of(
            COMPARE, write("t.rep", "a 0 100\na 1 100\nf 0\nf 1\n"), "--plugin", source("older.c"));
    Map<String, Object> row = run.row("allocator", "older.c");
    // Two blocks of 112 bytes, between two tags.
    assertThat(row).containsEntry("lab_heap", 232).containsEntry("status", "ok");
    assertThat(row.get("note")).asString().doesNotContain("aligned");
    assertThat(number(row, "lab_utilisation")).isEqualTo(0.862069);
    assertThat(run.row("allocator", "tlsf")).containsEntry("lab_utilisation", null);
  }

  @Test
  void compareBlamesNoReallocThatIsNotThere() throws IOException {
    Path source =
        write(
            "it's.c",
            """
            static char *top;
            void *allocator_create(void *memory, unsigned long size) { return top = (char *)memory + 16; }
            void *allocator_alloc(void *heap, unsigned long size) { top[-1] = ZERO; return (top += size) - size; }
            void allocator_free(void *heap, void *block) {}
            void allocator_destroy(void *heap) {}
            """);
    Run run =
        Run.of(
            COMPARE,
            write("t.rep", "a 0 16\nr 0 32\nf 0\n"),
            "--plugin",
            source,
            "--cflags=-DZERO='(1 - 1)'");
    String note = (String) run.row("allocator", "it's.c").get("note");
    assertThat(note).startsWith("let a live block be overwritten").doesNotContain("realloc");
    assertThat(Shell.split(note.substring(note.indexOf("run: ") + "run: ".length())))
        .containsExactly(
            "heapsmith", "fuzz", "--plugin", source.toString(), "--cflags=-DZERO='(1 - 1)'");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--functions=malloc=a | at least malloc and free",
        "--functions=alloc=a,free=b | expected ROLE=NAME",
        "--functions=malloc=a,free=b | a function is missing: a",
        "--functions=malloc=malloc,free=b | a function is missing: b",
        "--cflags=-fsanitize=address | only undefined works",
        "--cflags=-DA=\" | a quotation is not closed"
      })
  void refusesBadOptions(String option, String cause) throws IOException {
    replay(source("standard.c"), option).isRefusedFor(cause);
  }
}
