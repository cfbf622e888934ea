"""Loops over compressed sparse rows that NumPy could only do with large temporary arrays."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort


cdef extern from *:
    void prefetch "__builtin_prefetch"(const void* address) noexcept nogil

# An entry of a row is a target, or a target above the 32-bit position of its link in the list.
ctypedef fused entry_t:
    int32_t
    uint64_t

cdef enum:
    SHORT_ROW = 48
    LOOKAHEAD = 32

cdef struct Matrix:
    const int32_t* targets
    const double* weights
    int64_t arcs


def sort_links(
    int64_t n, const int32_t[:] sources, const int32_t[:] targets, bint directed, bint positions
):
    """A counting sort into ascending rows, without self-loops or repeats.

    Returns the offsets, the targets and, if asked, where each arc was first listed.
    """
    offsets = np.zeros(n + 1, dtype=np.int64)
    cdef int64_t[::1] ends = offsets
    cdef int64_t link, node, arcs
    with nogil:
        for link in range(sources.shape[0]):
            if sources[link] != targets[link]:
                ends[sources[link]] += 1
                if not directed:
                    ends[targets[link]] += 1
        for node in range(n):
            ends[node + 1] += ends[node]
    if not positions:
        entries = np.empty(ends[n], dtype=np.int32)
        arcs = fill_rows[int32_t](ends, entries, sources, targets, directed)
        entries.resize(arcs, refcheck=False)
        return offsets, entries, None
    entries = np.empty(ends[n], dtype=np.uint64)
    arcs = fill_rows[uint64_t](ends, entries, sources, targets, directed)
    return offsets, (entries[:arcs] >> 32).astype(np.int32), entries[:arcs].astype(np.uint32)


cdef int64_t fill_rows(
    int64_t[::1] offsets,
    entry_t[::1] entries,
    const int32_t[:] sources,
    const int32_t[:] targets,
    bint directed,
) noexcept:
    """Takes the end of each row in `offsets`, and leaves its start. Returns the arcs kept."""
    cdef int64_t n = offsets.shape[0] - 1, link, node, arc, start, kept = 0
    cdef int32_t source, target
    with nogil:
        # Backwards, so that links listed in order need no sorting.
        for link in range(sources.shape[0] - 1, -1, -1):
            source, target = sources[link], targets[link]
            if source != target:
                offsets[source] -= 1
                store(&entries[offsets[source]], target, link)
                if not directed:
                    offsets[target] -= 1
                    store(&entries[offsets[target]], source, link)
        for node in range(n):
            start = offsets[node]
            offsets[node] = kept
            if offsets[node + 1] > start:
                sort_row(&entries[start], offsets[node + 1] - start)
            for arc in range(start, offsets[node + 1]):
                if arc == start or target_of(entries[arc]) != target_of(entries[kept - 1]):
                    entries[kept] = entries[arc]
                    kept += 1
        offsets[n] = kept
    return kept


cdef inline void store(entry_t* entry, int32_t target, int64_t link) noexcept nogil:
    if entry_t is int32_t:
        entry[0] = target
    else:
        entry[0] = (<uint64_t>target << 32) | <uint64_t>link


cdef inline int32_t target_of(entry_t entry) noexcept nogil:
    if entry_t is int32_t:
        return entry
    else:
        return <int32_t>(entry >> 32)


cdef int compare_narrow(const void* a, const void* b) noexcept nogil:
    return (<const int32_t*>a)[0] - (<const int32_t*>b)[0]


cdef int compare_wide(const void* a, const void* b) noexcept nogil:
    cdef uint64_t left = (<const uint64_t*>a)[0], right = (<const uint64_t*>b)[0]
    return (left > right) - (left < right)


cdef inline void sort_row(entry_t* row, int64_t length) noexcept nogil:
    cdef int64_t ordered, place
    cdef entry_t entry
    for ordered in range(1, length):
        entry = row[ordered]
        if ordered > SHORT_ROW and row[ordered - 1] > entry:
            qsort(
                row, length, sizeof(entry_t), compare_narrow if entry_t is int32_t else compare_wide
            )
            return
        place = ordered
        while place > 0 and row[place - 1] > entry:
            row[place] = row[place - 1]
            place -= 1
        row[place] = entry


def first_members(const int64_t[::1] offsets, const int32_t[::1] targets, bint directed):
    """For each node, the lowest node of its weak component, by union–find with path halving."""
    firsts = np.arange(offsets.shape[0] - 1, dtype=np.int32)
    cdef int32_t[::1] parents = firsts
    cdef int32_t node, one, other
    cdef int64_t arc
    with nogil:
        for node in range(parents.shape[0]):
            for arc in range(offsets[node], offsets[node + 1]):
                if directed or targets[arc] < node:
                    one, other = root(&parents[0], node), root(&parents[0], targets[arc])
                    parents[max(one, other)] = min(one, other)
        for node in range(parents.shape[0]):
            parents[node] = parents[parents[node]]
    return firsts


cdef inline int32_t root(int32_t* parents, int32_t node) noexcept nogil:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


def multiply(
    const int64_t[::1] offsets,
    const int32_t[::1] targets,
    const double[::1] weights,
    const double[::1] vector,
    double[::1] product,
):
    """Sets `product` to the matrix times `vector`. Without weights, every entry is 1."""
    cdef int64_t node
    cdef Matrix matrix
    if targets.shape[0] == 0:
        product[:] = 0
        return
    matrix = Matrix(&targets[0], NULL, targets.shape[0])
    if weights is not None:
        matrix.weights = &weights[0]
    with nogil:
        for node in range(product.shape[0]):
            product[node] = row_sum(&matrix, &vector[0], offsets[node], offsets[node + 1])


cdef inline double row_sum(
    const Matrix* matrix, const double* vector, int64_t start, int64_t end
) noexcept nogil:
    """Pairwise on long rows: a running sum over a hub's links would cost λ₁ several digits."""
    cdef int64_t arc, middle = (start + end) // 2
    cdef double total = 0, term
    if end - start > SHORT_ROW:
        return row_sum(matrix, vector, start, middle) + row_sum(matrix, vector, middle, end)
    for arc in range(start, end):
        prefetch(&vector[matrix.targets[min(arc + LOOKAHEAD, matrix.arcs - 1)]])
        term = vector[matrix.targets[arc]]
        total += term if matrix.weights == NULL else term * matrix.weights[arc]
    return total
