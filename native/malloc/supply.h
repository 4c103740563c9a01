// The core's runs, under one lock: where slabs, large blocks and records come from. It maps regions
// as they are needed, counts pages against the limit, and gives idle ones back.

#ifndef HEAPSMITH_MALLOC_SUPPLY_H
#define HEAPSMITH_MALLOC_SUPPLY_H

#include "decay.h"
#include "lock.h"
#include "regions.h"
#include "report.h"

// With its alignment. Anything larger is a giant.
#define LARGEST_RUN (32 * MIB)

// In bytes.
typedef struct {
  size_t held, idle, peak, large_bytes, large_blocks;
} SupplyTotals;

void supply_set_limit(size_t bytes);
void supply_set_delay(Millis delay);
Millis supply_delay(void);

// Each of these fails if the limit or the system leaves no room.

// For a class that has `pages` already.
PageNumber supply_new_slab(uint32_t size_class, uint32_t pages);
void *supply_take_large(size_t size, size_t alignment, bool zeroed);
bool supply_resize_large(void *block, size_t size);
// At most a page, for the malloc's own use.
void *supply_take_record(size_t size);
// Counts memory that is mapped elsewhere.
bool supply_charge(size_t size);

// The slabs are linked through their entries.
void supply_end_slabs(PageNumber first);
// False unless the address, which is in a region, is a live large block.
bool supply_give_large(void *block);
void supply_give_record(void *record, size_t size);
void supply_refund(size_t size);

// Why an address in a region is not a live block.
Cause supply_diagnose(const void *address);

// Giving back has two steps: the calls above note what is owed, and this pays it. Call it with no
// lock held. It does nothing while another thread is paying.
void supply_settle(void);
// Whether a period of decay has ended; then its unneeded pages are owed.
bool supply_ends_period(Millis now);
// Counts the pages that are idle now as idle since the period began.
void supply_start_period(void);
// Gives back every idle page, and returns how many bytes went.
size_t supply_trim(void);

// These three take no lock, and may be a moment old.
size_t supply_used(void);
size_t supply_idle(void);
size_t supply_limit(void);
SupplyTotals supply_totals(void);

// For fork.
void supply_each_lock(void (*visit)(Lock *));

#endif
