package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
    Files.createDirectory(folder.resolve("old"));
    assertThat(TraceReader.filesIn(folder))
        .containsExactly(folder.resolve("a.log.gz"), folder.resolve("b.rep"));
  }

  @Test
  void folderWithoutTracesIsAnError() {
    assertThatThrownBy(() -> TraceReader.filesIn(folder))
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
