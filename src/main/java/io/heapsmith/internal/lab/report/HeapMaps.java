package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.HeapFilm;
import io.heapsmith.internal.lab.measure.History;
import io.heapsmith.internal.lab.measure.Moments;
import java.util.ArrayList;
import java.util.List;

/** The algorithms' heaps side by side. report.js paints the frame that the slider selects. */
final class HeapMaps {
  private static final int COLUMNS = 40;

  private HeapMaps() {}

  static Tag section(History history) {
    Tag maps = Tag.of("div", "tiles");
    history.films().forEach((algorithm, film) -> maps.add(map(algorithm.toString(), film)));
    return Page.section(
        "Heap maps",
        "Addresses run like text, over all the memory that ever holds a block; each map has its"
            + " own scale. Slide to watch holes form.",
        Tag.of("div", "maps").add(slider(history.moments()), legend(), maps));
  }

  private static Tag slider(Moments moments) {
    List<String> captions = new ArrayList<>();
    for (int i = 0; i < moments.calls().size(); i++) {
      captions.add(
          "after call "
              + Text.count(moments.calls().get(i))
              + ": "
              + Text.bytes(moments.requested().get(i))
              + " live"
              + (i == moments.peak() ? " (the peak)" : ""));
    }
    Tag input =
        Tag.of("input")
            .with("type", "range")
            .with("aria-label", "Position in the trace")
            .with("max", captions.size() - 1)
            .with("value", moments.peak())
            .with("data-captions", String.join("|", captions));
    return Tag.of("div", "slider").add(input, Tag.of("output"));
  }

  private static Tag legend() {
    return Tag.of("p", "legend")
        .add(
            Tag.of("span").add(Tag.of("i", "full")).text("live data"),
            Tag.of("span").add(Tag.of("i", "partly")).text("partly live"),
            Tag.of("span").add(Tag.of("i", "hole")).text("holes and padding"),
            Tag.of("span").add(Tag.of("i", "unused")).text("not used yet"));
  }

  private static Tag map(String name, HeapFilm film) {
    Tag canvas =
        Tag.of("canvas")
            .with("width", COLUMNS)
            .with("height", (double) HeapFilm.CELLS / COLUMNS)
            .with("role", "img")
            .with("aria-label", "The heap of " + name)
            .with("data-frames", String.join("|", film.frames()));
    return Tag.of("figure")
        .add(
            Tag.of("figcaption")
                .add(
                    Tag.of("b").text(name), Tag.of("span").text("over " + Text.bytes(film.span()))),
            canvas);
  }
}
