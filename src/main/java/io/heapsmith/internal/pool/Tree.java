package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.BufferSpace;
import io.heapsmith.internal.binding.CApi;
import io.heapsmith.internal.binding.MappedSpace;
import java.util.BitSet;

/** What a root allocator and all its descendants share. */
final class Tree {
  final Settings settings;
  final Budget root;
  final AddressSpace space;
  final Regions regions;
  final Paging pages;
  final Supply supply;
  final Caches caches;
  final Janitor janitor;
  final Tallies tallies = new Tallies();

  private final BitSet tenants = new BitSet();
  private int lowestVacant;

  Tree(Settings settings) {
    this.settings = settings;
    root = new Budget(null, settings.limit());
    space = CApi.problem() == null ? new MappedSpace() : new BufferSpace(settings.limit());
    regions = new Regions(space, settings.limit(), settings.backend());
    pages = new Paging(regions, root);
    supply = new Supply(regions, pages);
    caches = new Caches(settings.limit());
    janitor = new Janitor(settings.delayNanos(), root, caches, pages);
  }

  synchronized Tenant admit(Budget budget, long limit) {
    int number = tenants.nextClearBit(lowestVacant);
    if (number >= State.NO_TENANT) {
      throw new IllegalStateException(
          "an allocator has at most " + (State.NO_TENANT - 1) + " open descendants; close some");
    }
    Tenant tenant = new Tenant(number, budget, limit);
    tenants.set(number);
    lowestVacant = number + 1;
    return tenant;
  }

  synchronized void dismiss(Tenant tenant) {
    tenants.clear(tenant.number);
    lowestVacant = Math.min(lowestVacant, tenant.number);
  }
}
