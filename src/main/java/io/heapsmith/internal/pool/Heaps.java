package io.heapsmith.internal.pool;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One front's regions. It cuts from the one with the least room, so that the others can empty. */
final class Heaps {
  // A heap's header takes under a tenth of this.
  private static final int SMALLEST_REGION = 32 << 10;
  // Enough for any algorithm's header and rounding, beside an eighth of the request.
  private static final int OVERHEAD = 12 << 10;
  // No algorithm writes further than this past a block that it cuts.
  private static final int LONGEST_REFILL = 4096;
  // A region's room is a guess, and each wrong one is corrected. This bounds one call's share.
  private static final int MOST_TRIES = 8;
  // At the limit, a region is walked for free pages once this share of it has been freed.
  private static final int RIPE_SHARE = 16;

  private final Settings settings;
  private final Supply supply;
  private final Directory directory;
  private final SizeIndex<Region> byRoom = new SizeIndex<>();
  private final Set<Region> loose = new LinkedHashSet<>();
  private final Set<Region> ripe = new LinkedHashSet<>();
  private @Nullable Region newest;
  private long spanBytes;
  private long stranded;

  Heaps(Settings settings, Supply supply, Directory directory) {
    this.settings = settings;
    this.supply = supply;
    this.directory = directory;
  }

  /** The bytes that are held, and lie free between blocks. */
  long stranded() {
    return stranded;
  }

  /** Returns the handle of a block that is not live yet, or 0. */
  long cut(int size, int alignment) {
    if (directory.isFull()) return 0;
    for (int tries = 0; tries < MOST_TRIES; tries++) {
      Region region = candidate(size, tries);
      if (region == null || !reopen(region, size, alignment)) break;
      long handle = cutFrom(region, size, alignment);
      if (handle != 0) return handle;
    }
    return OutOfLine.call(() -> cutAfterWrongGuesses(size, alignment));
  }

  // The tightest guesses are the likeliest to be wrong, so each try asks for twice the room.
  private @Nullable Region candidate(int size, int tries) {
    Region region = byRoom.atLeast((long) size << tries);
    if (region == null) region = byRoom.largest();
    return region != null && region.room >= size ? region : null;
  }

  // Without a look at the newest region, each run of wrong guesses would add an empty one.
  private long cutAfterWrongGuesses(int size, int alignment) {
    Region region = newest;
    long handle =
        region != null && region.room >= size && reopen(region, size, alignment)
            ? cutFrom(region, size, alignment)
            : 0;
    return handle != 0 ? handle : cutFromNewRegion(size, alignment);
  }

  /** Like {@link #cut}, but only from a region that is fuller than the block's own sparse one. */
  long cutToRelocate(long block, int size, int alignment) {
    Region source = regionOf(block);
    if (!source.isSparse()) return 0;
    byRoom.remove(source);
    long handle = 0;
    for (int tries = 0; handle == 0 && tries < MOST_TRIES; tries++) {
      Region target = byRoom.atLeast(size);
      if (target == null || target.free > source.free) break;
      if (!reopen(target, size, alignment)) {
        // At the limit, the pages that earlier moves have emptied pay for this one.
        shed(target);
        shed(size);
        shed(source);
        if (!reopen(target, size, alignment)) break;
      }
      handle = cutFrom(target, size, alignment);
    }
    index(source);
    return handle;
  }

  /** Charges as many of the pages that a region gave back as one cut could touch. */
  private boolean reopen(Region region, int size, int alignment) {
    if (region.released == 0) return true;
    long reach = Supply.wholePages(size + alignment + LONGEST_REFILL) + 2L * Supply.PAGE;
    int bytes = (int) Math.min(region.released, reach);
    if (!supply.charge(bytes)) return false;
    stranded += bytes;
    loosen(region, bytes);
    region.released -= bytes;
    return true;
  }

  private long cutFrom(Region region, int size, int alignment) {
    long handle = region.cut(size, alignment);
    index(region);
    if (handle != 0) {
      stranded -= size;
      region.decay.fellTo(0);
    }
    return handle;
  }

  // Regions double in size, so that a quiet front holds little and a busy one has few.
  private long cutFromNewRegion(int size, int alignment) {
    long least = Supply.wholePages(size + size / 8 + alignment + OVERHEAD);
    long usual = Math.min(Math.max(spanBytes, 4L * size), settings.limit() / 8);
    long wish = Supply.wholePages(Math.max(SMALLEST_REGION, Math.min(usual, Region.LARGEST)));
    long bytes = Math.min(Math.max(least, wish), supply.available());
    Span span = bytes < least ? null : supply.take(bytes, false);
    if (span == null && bytes > least) span = supply.take(least, false);
    if (span == null) return 0;
    Region region = new Region(span, settings, supply, directory);
    newest = region;
    spanBytes += span.size;
    stranded += region.free;
    loosen(region, region.free);
    long handle = cutFrom(region, size, alignment);
    if (handle == 0) retire(region);
    return handle;
  }

  void free(long handle, int size) {
    Region region = regionOf(handle);
    region.free(handle, size);
    stranded += size;
    if (region.isEmpty()) {
      OutOfLine.run(() -> retire(region));
    } else {
      index(region);
      loosen(region, size);
    }
  }

  private Region regionOf(long handle) {
    return (Region) requireNonNull(directory.ownerOf(handle));
  }

  private void index(Region region) {
    byRoom.put(region, region.room < Region.SMALLEST_CUT ? 0 : region.room);
  }

  private void loosen(Region region, int bytes) {
    if (!supply.space.isPaged()) return;
    long ripeAt = region.span.size / RIPE_SHARE;
    if (region.loose == 0) loose.add(region);
    if (region.loose < ripeAt && region.loose + bytes >= ripeAt) ripe.add(region);
    region.loose = Math.min(region.loose + bytes, Region.LARGEST);
  }

  private void settle(Region region) {
    loose.remove(region);
    ripe.remove(region);
    region.loose = 0;
  }

  private void retire(Region region) {
    settle(region);
    if (region == newest) newest = null;
    byRoom.remove(region);
    directory.remove(region.first);
    spanBytes -= region.span.size;
    stranded -= region.free - region.released;
    supply.free(region.span, region.released);
  }

  /** The regions that may have free pages to give back. */
  List<Region> loose() {
    return List.copyOf(loose);
  }

  /** Gives a region's free pages back. Returns how many bytes that was. */
  int shed(Region region) {
    if (region.loose == 0) return 0;
    settle(region);
    int bytes = region.releaseFreePages(supply.space);
    supply.refund(bytes);
    stranded -= bytes;
    return bytes;
  }

  /** Gives back about {@code bytes} of free pages, from regions that are worth the walk. */
  long shed(long bytes) {
    long shed = 0;
    while (shed < bytes && !ripe.isEmpty()) shed += shed(ripe.iterator().next());
    return shed;
  }

  void close() {
    for (Region region : loose()) settle(region);
    stranded = 0;
  }
}
