#include "sofia.hpp"

#include <fmt/core.h>
#include <sofia-sip/su_log.h>

#include <chrono>
#include <cstdarg>
#include <mutex>

#include "listeners.hpp"

// Exported by the library, but not declared in its headers.
extern "C" {
extern void (*_su_time)(su_time_t* time);  // NOLINT(readability-identifier-naming)
extern su_log_t nta_log[];
}

namespace sipigw::sip {
namespace {

thread_local const SofiaLibrary::GarbageHandler* garbage_handler = nullptr;

/// sofia-sip's timers follow the wall clock, so a step of that clock would time calls out.
void read_monotonic_clock(su_time_t* time) {
  if (time == nullptr) {
    return;
  }
  constexpr std::int64_t per_second = 1'000'000;
  constexpr std::int64_t epoch = 1'000'000'000;  // far from 0, which means "never" to sofia-sip
  const std::int64_t microseconds =
      std::chrono::steady_clock::now().time_since_epoch() / std::chrono::microseconds(1);
  time->tv_sec = static_cast<unsigned long>(epoch + microseconds / per_second);
  time->tv_usec = static_cast<unsigned long>(microseconds % per_second);
}

/// Drops every line, as a peer can cause them at will. One of them is the only word that nta gives
/// of where garbage came from.
void receive_log_line(void* /*stream*/, const char* format, va_list arguments) {
  if (garbage_handler != nullptr &&
      std::string_view(format).starts_with("nta_agent: received garbage from %s/%s")) {
    const char* const transport = va_arg(arguments, const char*);
    const char* const host = va_arg(arguments, const char*);
    (*garbage_handler)(fmt::format("{}:{}", transport, host));
  }
}

void set_up_process() {
  constexpr unsigned level_of_garbage_line = 3;
  _su_time = read_monotonic_clock;
  su_init();
  su_log_redirect(nullptr, receive_log_line, nullptr);
  su_log_set_level(nta_log, level_of_garbage_line);
}

}  // namespace

sipmsg::TransportAddress source_of(msg_t* msg) {
  const su_addrinfo_t* const info = msg_addrinfo(msg);
  return {info->ai_socktype == SOCK_STREAM ? sipmsg::Transport::tcp : sipmsg::Transport::udp,
          endpoint_of(*info->ai_addr)};
}

SofiaLibrary::SofiaLibrary(GarbageHandler on_garbage) : on_garbage_(std::move(on_garbage)) {
  static std::once_flag once;
  std::call_once(once, set_up_process);
  garbage_handler = &on_garbage_;
}

SofiaLibrary::~SofiaLibrary() {
  garbage_handler = nullptr;
}

}  // namespace sipigw::sip
