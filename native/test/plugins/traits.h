// What can set a specimen apart. CMakeLists.txt reads these names, one to a line.

#ifndef HEAPSMITH_TRAITS_H
#define HEAPSMITH_TRAITS_H

typedef enum {
  CORRECT,  // and it ignores bad frees

  // Faults
  ONE_SHORT_CLASS,         // blocks of one size class are too small
  BAD_THREE_WAY_MERGE,     // merging on both sides swallows the live block beyond
  SLIPS_WHEN_NEARLY_FULL,  // past 97 % full, a block is not marked as used
  SCRIBBLES,               // free clears the last byte of the block before
  SHORT_COPY,              // realloc copies at most 1 KiB
  SIZE_WRAPS,              // rounding up a huge size overflows
  BORN_FULL,               // a new heap's one block is marked as used
  WRITES_PAST_END,         // using the last block updates the header after it
  WRITES_BEFORE_START,     // when a large block is freed
  READS_PAST_END,          // freeing the last block looks at the header after it
  CRASHES,                 // on size 0
  CRASHES_IN_DESTROY,      // it uses the region after unmapping it
  ABORTS,                  // in a three-way merge
  SPINS,                   // likewise
  SLEEPS,                  // likewise
  EXITS,                   // with status 0, when it is full

  // Worth a note
  MISALIGNED,
  NEVER_REUSES,
  NEVER_MERGES,
  OWN_MAPPING,
  NO_REALLOC,

  // Harmless
  COURSEWORK,  // prints, keeps global state, is fussy about its region, unmaps it, refuses size 0
  NEEDS_LARGE_REGION,
} Trait;

#endif
