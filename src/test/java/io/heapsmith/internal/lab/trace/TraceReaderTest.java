package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TraceReaderTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"app.rep, app", "app.rep.gz, app", "app.GZ, app", "app, app", "app.v2.log, app.v2"})
  void traceIsNamedAfterItsFile(String file, String name) throws IOException {
    assertThat(TraceReader.read(create(file), warning -> {}).name()).isEqualTo(name);
  }

  @Test
  void folderListsItsTracesInOrder() throws IOException {
    for (String name :
        List.of(
            "b.rep", "a.log.gz", ".hidden", "README", "notes.md", "Makefile", "gen.pl", "mm.c")) {
      create(name);
    }
    for (String name : List.of("old", ".git")) {
      Files.createDirectory(folder.resolve(name));
      create(name + "/b.rep");
    }
    Files.createSymbolicLink(folder.resolve("old/circle"), folder);
    List<String> warnings = new ArrayList<>();
    assertThat(TraceFolder.read(folder, warnings::add))
        .extracting(Trace::name)
        .containsExactly("a", "b", "old/b");
    assertThat(warnings).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"\177ELF\2\1\1\0\0\0\n\3", "", "things to do\n", "(\u00b5/\u00fdbad zstd"})
  void folderSkipsWhatIsNoTraceWithANote(String contents) throws IOException {
    Path other = Files.writeString(folder.resolve("a.out"), contents, ISO_8859_1);
    create("b.rep");
    List<String> warnings = new ArrayList<>();
    assertThat(TraceFolder.read(folder, warnings::add))
        .extracting(Trace::name)
        .containsExactly("b");
    assertThat(warnings).singleElement().asString().startsWith("skipping " + other + ":");
  }

  @Test
  void folderDoesNotSkipADamagedTrace() throws IOException {
    create("a.rep");
    Path damaged = Files.writeString(folder.resolve("b.rep"), "a 0 8\na 1 12k\n");
    assertThatThrownBy(() -> TraceFolder.read(folder, warning -> {}))
        .hasMessageStartingWith(damaged + ":2: ");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a 0 8\na 1 40",
        "a 12 8\nf 1",
        "+ 0x10 0x8\n+ 0x20 0x4",
        "+ 0x10 0x8\n- 0x1",
        "--7-- malloc(8) = 0x10\n--7-- malloc(8) = 0x2",
        "v 10400 3\n+ 8 1 a"
      })
  void inputThatEndsInANumberMayBeCutShort(String text) {
    Reading whole = Reading.of(text + "\n");
    assertThat(whole.warnings()).isEmpty();
    assertThat(Reading.of(text).calls()).isEqualTo(whole.calls());
    assertThat(Reading.of(text).warnings())
        .singleElement()
        .asString()
        .startsWith("app:2: ")
        .contains("may be cut short");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"a 0 8 # 1", "+ 0x10 0x8\n= End", "--7-- malloc(8) = 0x10\n--7-- free(0x10)"})
  void aLastLineThatIsWholeNeedsNoLineEnd(String text) {
    assertThat(Reading.of(text).warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a 0 8\na 1 2147483648\n",
        "a 0 8\nr 0 3000000000\n",
        "+ 0x10 0x8\n+ 0x20 0x80000000\n",
        "--7-- malloc(8) = 0x10\n--7-- calloc(3,1000000000) = 0x20\n"
      })
  void requestsLeftOutOfThePeakAreNamed(String text) {
    Reading reading = Reading.of(text);
    assertThat(reading.trace().peakRequested()).isEqualTo(8);
    assertThat(reading.warnings())
        .singleElement()
        .asString()
        .startsWith("app:2: requests of 2 GiB");
  }

  @Test
  void folderWithoutTracesIsAnError() {
    assertThatThrownBy(() -> TraceFolder.read(folder, warning -> {}))
        .isInstanceOf(BadInputException.class)
        .hasMessage(folder + ": the folder holds no trace files");
  }

  @Test
  void unreadableFileIsAnError() {
    Path missing = folder.resolve("missing.rep");
    assertThatThrownBy(() -> TraceReader.read(missing, warning -> {}))
        .isInstanceOf(BadInputException.class)
        .hasMessage(missing + ": no such file or folder");
    assertThatThrownBy(() -> TraceReader.read(folder, warning -> {}))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(folder + ": ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", "# nothing\n", "0\n0\n", "= Start\n= End\n"})
  void inputWithoutCallsIsAnError(String text) {
    assertThat(errorOf(text)).isEqualTo("app: holds no allocator calls");
  }

  @Test
  void binaryInputIsAnError() {
    assertThat(errorOf("\177ELF\2\1\1\0\0\0\n\3")).startsWith("app: is a binary file");
  }

  private Path create(String name) throws IOException {
    return Files.writeString(folder.resolve(name), "a 0 8\n");
  }
}
