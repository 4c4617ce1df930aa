#pragma once

#include <cstdint>
#include <string_view>

namespace sipigw {

/// FNV-1a, which gives the same value in every process.
constexpr std::uint64_t fingerprint(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char c : text) {
    hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  }
  return hash;
}

}  // namespace sipigw
