#include "sipigw/config/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <optional>
#include <string_view>

namespace sipigw::config {
namespace {

using namespace std::string_view_literals;

Error unreadable(const std::string& path, int error) {
  const std::string_view remedy =
      error == EACCES ? "let this user read it" : "check that the path names a file";
  return {fmt::format("{}: cannot be read: {}; {}", path, std::strerror(error), remedy)};
}

Result<std::string> read_octets(const std::string& path, std::size_t max_size) {
  std::FILE* const file = std::fopen(path.c_str(), "rbe");
  if (file == nullptr) {
    return unreadable(path, errno);
  }
  std::string octets;
  std::array<char, 16384> chunk{};
  while (std::feof(file) == 0 && std::ferror(file) == 0 && octets.size() <= max_size) {
    octets.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file));
  }
  const int error = std::ferror(file) != 0 ? errno : 0;
  std::fclose(file);
  if (error != 0) {
    return unreadable(path, error);
  }
  if (octets.size() > max_size) {
    return Error{fmt::format("{}: is larger than {} MiB; check that it is the right file", path,
                             max_size >> 20U)};
  }
  return octets;
}

// YAML 1.2, 5.2: by the byte-order mark, or by the zeros around a first character that is ASCII.
const char* wide_encoding_of(std::string_view octets) {
  if (octets.size() < 4) {
    return nullptr;
  }
  if (octets.starts_with("\0\0"sv)) {
    return "UTF-32BE";
  }
  if (octets.starts_with("\xFF\xFE") || octets[1] == '\0') {
    return octets.substr(2, 2) == "\0\0"sv ? "UTF-32LE" : "UTF-16LE";
  }
  return octets.starts_with("\xFE\xFF") || octets[0] == '\0' ? "UTF-16BE" : nullptr;
}

std::optional<std::string> to_utf8(std::string octets, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    return std::nullopt;
  }
  std::string text(octets.size() * 2, '\0');
  char* input = octets.data();
  char* output = text.data();
  std::size_t input_left = octets.size();
  std::size_t output_left = text.size();
  iconv(converter, &input, &input_left, &output, &output_left);
  iconv_close(converter);
  text.resize(text.size() - output_left);
  return input_left == 0 ? std::optional(std::move(text)) : std::nullopt;
}

}  // namespace

Result<std::string> read_text_file(const std::string& path, std::size_t max_size) {
  auto text = read_octets(path, max_size);
  if (!text) {
    return text;
  }
  if (const char* const encoding = wide_encoding_of(*text)) {
    auto converted = to_utf8(std::move(*text), encoding);
    if (!converted) {
      return Error{
          fmt::format("{}: is not text, or is damaged {}; save it as UTF-8", path, encoding)};
    }
    *text = std::move(*converted);
  }
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  while (text->starts_with(byte_order_mark)) {
    text->erase(0, byte_order_mark.size());
  }
  return text;
}

}  // namespace sipigw::config
