/** Turns results into tables, JSON and CSV. Not public API. */
@NullMarked
package io.heapsmith.internal.lab.report;

import org.jspecify.annotations.NullMarked;
