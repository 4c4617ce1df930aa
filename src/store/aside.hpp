#pragma once

#include <filesystem>
#include <string>

namespace sipigw::store {

/// One that no file has yet.
inline std::string name_for_damaged(const std::string& path) {
  std::error_code ignored;
  std::string aside = path + ".damaged";
  for (int copy = 2; std::filesystem::exists(aside, ignored); ++copy) {
    aside = path + ".damaged" + std::to_string(copy);
  }
  return aside;
}

}  // namespace sipigw::store
