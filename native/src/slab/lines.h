// Room for records: rows of 1, 2, 4 ... 64 cache lines, cut from record pages. Twin: Lines.java.
//
// No two rows share a line, so threads that share no slab share no line of states.

#ifndef HEAPSMITH_SLAB_LINES_H
#define HEAPSMITH_SLAB_LINES_H

#include "runs.h"

// A row of order n has 2^n lines, and starts at a multiple of that. bytes <= PAGE.
static inline uint32_t order_for(uint32_t bytes) {
  return bytes <= LINE ? 0 : 32U - (uint32_t)__builtin_clz((bytes - 1) / LINE);
}

static inline uint64_t row_bits(uint32_t order, uint32_t line) {
  return UINT64_MAX >> (64 - (1U << order)) << line;
}

// From a bit at the start of each free row of an order, the same for the next order.
static inline uint64_t pair_rows(uint64_t rows, uint32_t order) {
  static const uint64_t starts[LINE_ORDERS - 1] = {0x5555555555555555, 0x1111111111111111,
                                                   0x0101010101010101, 0x0001000100010001,
                                                   0x0000000100000001, 1};
  return rows & rows >> (1U << order) & starts[order];
}

static inline uint64_t free_rows(uint64_t free_lines, uint32_t order) {
  for (uint32_t lower = 0; lower < order; lower++) free_lines = pair_rows(free_lines, lower);
  return free_lines;
}

// Its order.
static inline uint32_t longest_row(uint64_t free_lines) {
  uint32_t order = 0;
#pragma GCC unroll 8
  for (uint32_t lower = 0; lower + 1 < LINE_ORDERS; lower++) {
    free_lines = pair_rows(free_lines, lower);
    order += free_lines != 0;
  }
  return order;
}

static inline PageNumber *list_of_lines(Core *core, uint64_t free_lines) {
  return &runs_of(core)->with_lines[longest_row(free_lines)];
}

static inline void set_free_lines(Core *core, PageNumber number, uint64_t free_lines) {
  uint64_t before = page_at(core, number)->states;
  if (before != 0) remove_page(core, list_of_lines(core, before), number);
  if (free_lines == UINT64_MAX) {
    *page_at(core, number) = (Page){0};
    give_run(core, number, 1, IDLE + RECORDS);
    return;
  }
  page_at(core, number)->states = free_lines;
  if (free_lines != 0) push_page(core, list_of_lines(core, free_lines), number);
}

// Returns the row's page, and stores its address. Its bytes are arbitrary.
static inline PageNumber take_lines(Core *core, uint32_t order, uint64_t *address) {
  PageNumber number = NO_PAGE;
  for (uint32_t roomy = order; roomy < LINE_ORDERS && number == NO_PAGE; roomy++) {
    number = runs_of(core)->with_lines[roomy];
  }
  uint64_t free_lines = number != NO_PAGE ? page_at(core, number)->states : UINT64_MAX;
  if (number == NO_PAGE) {
    number = take_run(core, RECORDS, 1);
    if (number == NO_PAGE) return NO_PAGE;
    *page_at(core, number) = (Page){.kind = LINES, .length = 1};
  }
  uint64_t rows = free_rows(free_lines, order);
  if (rows == 0) return NO_PAGE;  // only after damage
  uint32_t line = (uint32_t)__builtin_ctzll(rows);
  set_free_lines(core, number, free_lines & ~row_bits(order, line));
  *address = address_of(core, number) + line * LINE;
  return number;
}

static inline void give_lines(Core *core, PageNumber number, uint64_t address, uint32_t order) {
  uint32_t line = (uint32_t)(address % PAGE / LINE);
  set_free_lines(core, number, page_at(core, number)->states | row_bits(order, line));
}

#endif
