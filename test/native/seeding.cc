// Shows that keys chosen to collide in one process spread out in the next.
//   seeding choose | seeding spread
#include <iostream>
#include <set>
#include <string_view>

#include "keys/word_hash.h"

int main(int count, char** arguments) {
  constexpr size_t kKeys = 2000;
  const hashframe::WordHash<true> hash{hashframe::Settings{}};
  const auto bucketOf = [&](uint64_t key) { return hash(key) >> 20; };
  if (count == 2 && std::string_view(arguments[1]) == "choose") {
    for (uint64_t key = 0, found = 0; found < kKeys; key++) {
      if (bucketOf(key) != 0) continue;
      std::cout << key << '\n';
      found++;
    }
    return 0;
  }
  std::set<uint32_t> buckets;
  for (uint64_t key = 0; std::cin >> key;) buckets.insert(bucketOf(key));
  std::cout << kKeys << " keys of one bucket in 4096 now lie in " << buckets.size() << '\n';
  return buckets.size() > kKeys / 2 ? 0 : 1;
}
