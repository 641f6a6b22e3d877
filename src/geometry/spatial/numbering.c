#include <stdint.h>
#include <string.h>

#include "numbering.h"

/* The slot that holds the key, or the empty one that would. */
static int *find_slot(const Numbering *numbering, NumberingKey key)
{
  uint64_t hash = 0;
  for (int k = 0; k < 4; k++) {
    hash = (hash + (uint32_t)key.part[k]) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32;
  }
  for (;; hash++) {
    int *slot = &numbering->slots[hash & (numbering->slot_count - 1)];
    if (*slot == 0 || memcmp(&numbering->keys[*slot - 1], &key, sizeof key) == 0) return slot;
  }
}

int numbering_add(Numbering *numbering, NumberingKey key)
{
  if (2 * (size_t)numbering->count >= numbering->slot_count) {
    numbering->slot_count = numbering->slot_count ? 2 * numbering->slot_count : 64;
    numbering->keys = reallocate(numbering->keys, numbering->slot_count / 2, sizeof key);
    free(numbering->slots);
    numbering->slots = ALLOCATE(numbering->slot_count, int);
    for (int n = 0; n < numbering->count; n++) *find_slot(numbering, numbering->keys[n]) = n + 1;
  }
  int *slot = find_slot(numbering, key);
  if (*slot == 0) {
    numbering->keys[numbering->count] = key;
    *slot = ++numbering->count;
  }
  return *slot - 1;
}

int numbering_find(const Numbering *numbering, NumberingKey key)
{
  return numbering->count > 0 ? *find_slot(numbering, key) - 1 : -1;
}

void numbering_destroy(Numbering *numbering)
{
  free(numbering->keys);
  free(numbering->slots);
  *numbering = (Numbering){0};
}
