/* The machine's memory: NUMA nodes and huge pages. Node -1 stands for any, or for all. */
#pragma once

#include "base/util.h"

/* The node's folder of huge pages, in sysfs. */
struct text memory_huge_folder(int node);

/* In pages of every size. */
size_t memory_huge_free_megabytes(int node);

/* What this thread and the kernel allocate for it goes to that node, until the next call. A policy
 * that pewterd was started with, as by numactl, is left in force. */
void memory_prefer(int node);
