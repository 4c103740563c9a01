package io.heapsmith.internal.lab.inspect;

import com.fasterxml.jackson.jr.ob.JSON;
import io.heapsmith.internal.census.Tally;
import io.heapsmith.internal.lab.inspect.Findings.Node;
import io.heapsmith.internal.lab.inspect.Findings.Place;
import io.heapsmith.internal.lab.inspect.Findings.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The findings for a program to read. docs/inspect.md lists the keys. */
final class JsonFindings {
  private JsonFindings() {}

  static String print(Findings findings) {
    Inspection now = findings.now;
    Map<String, @Nullable Object> json = new LinkedHashMap<>();
    json.put("pid", now.pid);
    json.put("name", now.name);
    json.put("jvm", now.vm == null ? null : now.vm.version());
    json.put("malloc", now.malloc.label);
    json.put("threads", now.threads);
    json.put("resident", now.resident);
    json.put("swapped", now.swapped);
    json.put("grew", findings.grew);
    json.put("results", findings.rows.stream().map(JsonFindings::part).toList());
    json.put("allocators", findings.roots.stream().map(JsonFindings::allocator).toList());
    json.put("notes", now.notes);
    json.put("advice", Advice.on(findings));
    try {
      return JSON.std
              .with(JSON.Feature.WRITE_NULL_PROPERTIES, JSON.Feature.PRETTY_PRINT_OUTPUT)
              .asString(json)
          + "\n";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Map<String, @Nullable Object> part(Row row) {
    Map<String, @Nullable Object> json = new LinkedHashMap<>();
    json.put("part", row.part().key());
    json.put("resident", row.bytes());
    json.put("estimate", row.part().estimate);
    json.put("grew", row.grew());
    return json;
  }

  private static Map<String, @Nullable Object> allocator(Node node) {
    Tally tally = node.tally();
    Map<String, @Nullable Object> json = new LinkedHashMap<>();
    json.put("name", tally.name());
    json.put("limit", tally.limit() == Long.MAX_VALUE ? null : tally.limit());
    json.put("held", tally.held());
    json.put("requested", tally.requested());
    json.put("blocks", tally.blocks());
    json.put("failures", tally.failures());
    json.put("grew", node.grew());
    json.put("sites", node.sites().stream().map(JsonFindings::site).toList());
    json.put("children", node.children().stream().map(JsonFindings::allocator).toList());
    return json;
  }

  private static Map<String, @Nullable Object> site(Place place) {
    Tally.Site site = place.site();
    Map<String, @Nullable Object> json = new LinkedHashMap<>();
    json.put("bytes", site.bytes());
    json.put("blocks", site.blocks());
    json.put("dropped", site.dropped());
    json.put("age_seconds", site.ageMillis() / 1e3);
    json.put("grew", place.grew());
    json.put("stack", site.stack());
    return json;
  }
}
