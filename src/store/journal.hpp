#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sipigw/store/backend.hpp"

namespace sipigw::store {

/// The last keys that have changed, in a mapped file. Noting one takes no system call and yet
/// outlives the process, so the next run knows which entries a crash has left behind the truth. It
/// does not outlive the host.
class Journal {
 public:
  struct Position {
    /// 0 for no journal.
    std::uint64_t id = 0;
    std::uint64_t count = 0;
  };

  /// If the file cannot be had, it notes nothing and knows nothing.
  explicit Journal(const std::string& path);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  void note(Key key);
  Position position() const;
  /// Nothing if it cannot tell.
  std::optional<std::vector<Key>> since(Position position) const;

 private:
  struct File;

  File* file_ = nullptr;
};

}  // namespace sipigw::store
