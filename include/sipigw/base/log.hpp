#pragma once

#include <fmt/core.h>

#include <string_view>

namespace sipigw {

enum class LogLevel { debug, info, warning, error };

/// Where a module writes its log lines. The sink escapes control characters, so a line may quote
/// text from the network as it came.
class Log {
 public:
  virtual ~Log() = default;

  bool enabled(LogLevel level) const { return level >= threshold_; }
  void set_threshold(LogLevel level) { threshold_ = level; }

  template <typename... Args>
  void debug(fmt::format_string<Args...> format, Args&&... args) {
    emit(LogLevel::debug, format, fmt::make_format_args(args...));
  }
  template <typename... Args>
  void info(fmt::format_string<Args...> format, Args&&... args) {
    emit(LogLevel::info, format, fmt::make_format_args(args...));
  }
  template <typename... Args>
  void warning(fmt::format_string<Args...> format, Args&&... args) {
    emit(LogLevel::warning, format, fmt::make_format_args(args...));
  }
  template <typename... Args>
  void error(fmt::format_string<Args...> format, Args&&... args) {
    emit(LogLevel::error, format, fmt::make_format_args(args...));
  }

 protected:
  virtual void write(LogLevel level, std::string_view line) = 0;

 private:
  void emit(LogLevel level, fmt::string_view format, fmt::format_args args);

  LogLevel threshold_ = LogLevel::info;
};

}  // namespace sipigw
