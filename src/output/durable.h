/* The steps by which a file is written whole or not at all. Those that return an int give 0 or an errno value. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "files.h"

/* Until a file is whole, its name is followed by this and a random tag. */
#define DRAFT_MARK ".part-"

uint64_t draft_tag(void);

/* The caller frees it. */
char *draft_path(const char *path, uint64_t tag);

int write_fully(int descriptor, const void *bytes, size_t size, off_t offset);

/* Wait until a file's contents are on the disk. */
int sync_descriptor(int descriptor);

/* Claim the disk space for a file's first `size` bytes, creating it if need be. */
int reserve_space(const char *path, off_t size);

/* Rename a draft that is on the disk already, and wait until its new name is there too. */
int publish_draft(const char *draft, const char *path);
