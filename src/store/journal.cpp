#include "journal.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <fstream>
#include <random>

#include "sipigw/base/fingerprint.hpp"

namespace sipigw::store {

struct Journal::File {
  /// Of this layout, and of the kernel's boot id.
  std::uint64_t boot;
  Position position;
  std::array<Key, 65536> keys;
};

Journal::Journal(const std::string& path) {
  std::string boot_id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot_id;
  const int descriptor =
      boot_id.empty() ? -1 : open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor < 0) {
    return;
  }
  // Without its room, a full disk would end the process at a write to the mapping.
  void* const mapped =
      posix_fallocate(descriptor, 0, sizeof(File)) == 0
          ? mmap(nullptr, sizeof(File), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0)
          : MAP_FAILED;
  close(descriptor);
  if (mapped == MAP_FAILED) {
    return;
  }
  file_ = static_cast<File*>(mapped);
  if (const std::uint64_t boot = fingerprint("journal 1 " + boot_id); file_->boot != boot) {
    std::random_device random;
    file_->position = {std::uint64_t{random()} << 32U | random() | 1U};
    file_->boot = boot;
  }
}

Journal::~Journal() {
  if (file_ != nullptr) {
    munmap(file_, sizeof(File));
  }
}

void Journal::note(Key key) {
  if (file_ != nullptr) {
    file_->keys.at(file_->position.count % file_->keys.size()) = key;
    std::atomic_signal_fence(std::memory_order_release);
    ++file_->position.count;
  }
}

Journal::Position Journal::position() const {
  return file_ != nullptr ? file_->position : Position{};
}

std::optional<std::vector<Key>> Journal::since(Position position) const {
  if (file_ == nullptr || position.id != file_->position.id ||
      file_->position.count - position.count >= file_->keys.size()) {
    return std::nullopt;
  }
  std::vector<Key> keys;
  for (; position.count != file_->position.count; ++position.count) {
    keys.push_back(file_->keys.at(position.count % file_->keys.size()));
  }
  return keys;
}

}  // namespace sipigw::store
