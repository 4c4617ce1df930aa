#include "sipigw/base/log.hpp"

namespace sipigw {

void Log::emit(LogLevel level, fmt::string_view format, fmt::format_args args) {
  if (enabled(level)) {
    write(level, fmt::vformat(format, args));
  }
}

}  // namespace sipigw
