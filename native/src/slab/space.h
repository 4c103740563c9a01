// What the core asks of the file that includes it. Twin: the abstract methods of SlabSpace.java.
//
// That file first defines the type Core, and these constants:
//
//   STATE_BYTES    1, or 8 for states that carry a stamp (see stamps.h)
//   PAGE_NUMBERS   a mask: a slot's page is (slot.block / PAGE) & PAGE_NUMBERS
//   MOST_STEPS     more steps than this along a list mean that damage has made it a ring
//
// The core makes no system call and takes no lock. It never touches a block.

#ifndef HEAPSMITH_SLAB_SPACE_H
#define HEAPSMITH_SLAB_SPACE_H

#include "page.h"

enum { IS_STAMPED = STATE_BYTES == 8 };

static inline Runs *runs_of(Core *core);

// The pages on both sides of a region must have entries too, which stay zero.
static inline Page *page_at(Core *core, PageNumber number);

// A page's address, in whatever form record_at() takes and the face hands out.
static inline uint64_t address_of(Core *core, PageNumber number);

static inline uint8_t *record_at(Core *core, uint64_t address, uint32_t length);

// Lists of pages are linked through their entries.

static inline void push_page(Core *core, PageNumber *first, PageNumber number) {
  Page *page = page_at(core, number);
  page->next = *first;
  page->previous = NO_PAGE;
  if (*first != NO_PAGE) page_at(core, *first)->previous = number;
  *first = number;
}

static inline void remove_page(Core *core, PageNumber *first, PageNumber number) {
  Page *page = page_at(core, number);
  PageNumber next = page->next;
  PageNumber previous = page->previous;
  if (previous != NO_PAGE) {
    page_at(core, previous)->next = next;
  } else {
    *first = next;
  }
  if (next != NO_PAGE) page_at(core, next)->previous = previous;
  page->next = page->previous = NO_PAGE;
}

#endif
