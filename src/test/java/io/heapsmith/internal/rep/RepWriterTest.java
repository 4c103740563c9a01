package io.heapsmith.internal.rep;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RepWriterTest {
  @TempDir Path folder;

  private Path file() {
    return folder.resolve("out.rep");
  }

  @Test
  void theHeaderGivesIdsCallsAndPeak() throws IOException {
    Files.writeString(file(), "an older and longer file\n".repeat(10));
    try (RepWriter writer = new RepWriter(file())) {
      int first = writer.allocate(100);
      int second = writer.allocate(0);
      writer.reallocate(first, 5_000_000_000L);
      writer.free(first);
      writer.reallocate(second, 0);
      writer.allocate(9);
    }
    assertThat(Files.readString(file()))
        .isEqualTo("1\n3\n6\n5000000000\na 0 100\na 1 0\nr 0 5000000000\nf 0\nf 1\na 2 9\n");
  }

  @Test
  void aLongTraceSurvivesTheMoveThatMakesRoomForTheHeader() throws IOException {
    List<String> expected = new ArrayList<>(List.of("1", "50000", "100000", "49999"));
    try (RepWriter writer = new RepWriter(file())) {
      for (int block = 0; block < 50_000; block++) {
        writer.free(writer.allocate(block));
        expected.addAll(List.of("a " + block + " " + block, "f " + block));
      }
    }
    assertThat(Files.readAllLines(file())).isEqualTo(expected);
  }

  @Test
  void anInterruptedThreadCanRecord() throws IOException {
    Thread.currentThread().interrupt();
    try (RepWriter writer = new RepWriter(file())) {
      writer.allocate(1);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    assertThat(file()).hasContent("1\n1\n1\n1\na 0 1\n");
  }

  @Test
  void callsAfterCloseAreDropped() throws IOException {
    RepWriter writer = new RepWriter(file());
    writer.close();
    writer.free(writer.allocate(8));
    writer.close();
    assertThat(file()).hasContent("1\n0\n0\n0\n");
  }

  @Test
  void mistakesAreRefused() throws IOException {
    assertThatThrownBy(() -> new RepWriter(folder)).hasMessageEndingWith("not a regular file");
    try (RepWriter writer = new RepWriter(file())) {
      assertThatThrownBy(() -> writer.free(7)).hasMessage("block 7 is not live");
      assertThatThrownBy(() -> writer.reallocate(7, 1)).hasMessage("block 7 is not live");
      assertThatThrownBy(() -> writer.allocate(-1)).hasMessageContaining("negative");
      assertThat(writer.calls()).isZero();
    }
  }
}
