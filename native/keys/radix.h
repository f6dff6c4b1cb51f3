#pragma once

#include <functional>

#include "platform/memory.h"

namespace hashframe {

struct SortItem {
  uint64_t key;
  int32_t row;
};

// Gives tied items their key of the next depth, or returns false if they are equal for good.
using Refine = std::function<bool(SortItem* items, size_t count, size_t depth)>;

// A stable sort by keys of any number of words, most significant first. The items come with their first word.
void sortItems(const Settings& settings, SortItem* items, size_t count, const Refine& refine);

}  // namespace hashframe
