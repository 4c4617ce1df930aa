#pragma once

#include <string>
#include <string_view>

namespace sipigw::test {

std::string read_file(const std::string& path);

/// A temporary folder that is removed with everything in it.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  std::string path(std::string_view name) const;
  /// Returns the file's path.
  std::string write(std::string_view name, std::string_view content) const;

 private:
  std::string root_;
};

}  // namespace sipigw::test
