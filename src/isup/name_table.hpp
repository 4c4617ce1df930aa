#pragma once

#include <array>
#include <initializer_list>
#include <string_view>
#include <utility>

namespace sipigw::isup {

/// Finds the entry of a one-octet code without a search.
template <typename Code, typename Entry = std::string_view>
class NameTable {
 public:
  constexpr NameTable(Entry otherwise, std::initializer_list<std::pair<Code, Entry>> entries) {
    entries_.fill(otherwise);
    for (const auto& [code, entry] : entries) {
      entries_[static_cast<std::size_t>(code)] = entry;
    }
  }

  constexpr const Entry& operator[](Code code) const {
    return entries_[static_cast<std::size_t>(code)];
  }

 private:
  std::array<Entry, 256> entries_{};
};

}  // namespace sipigw::isup
