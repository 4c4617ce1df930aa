#include "folders.hpp"

#include <unistd.h>

#include <cerrno>
#include <filesystem>

namespace sipigw::daemon {
namespace {

Outcome prepare_folder(const std::filesystem::path& folder, std::string_view key) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK | X_OK) != 0) {
    error.assign(errno, std::generic_category());
  }
  if (error) {
    return Error{
        fmt::format("cannot use the folder {}: {}; create it for this user, or set {} to a "
                    "place where this user may write",
                    folder.string(), error.message(), key)};
  }
  return Done{};
}

}  // namespace

Outcome prepare_folders(const config::NodeSettings& node) {
  const auto parent = std::filesystem::path(node.control_socket).parent_path();
  const Outcome prepared = prepare_folder(parent.empty() ? "." : parent, "node.control_socket");
  return prepared ? prepare_folder(node.state_dir, "node.state_dir") : prepared;
}

}  // namespace sipigw::daemon
