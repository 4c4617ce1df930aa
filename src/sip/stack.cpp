#include "sipigw/sip/stack.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>

namespace sipigw::sip {
namespace {

/// Random numbers from the kernel, a batch at a time.
class Entropy {
 public:
  std::uint64_t operator()() {
    if (unused_ == 0) {
      if (getentropy(numbers_.data(), sizeof numbers_) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot get random numbers");
      }
      unused_ = numbers_.size();
    }
    return numbers_.at(--unused_);
  }

 private:
  std::array<std::uint64_t, 32> numbers_{};
  std::size_t unused_ = 0;
};

}  // namespace

Result<std::unique_ptr<Stack>> Stack::open(net::EventLoop& loop, const Settings& settings, Log& log,
                                           std::function<Load()> user_load) {
  if (settings.listen.empty()) {
    return Error{"no address to listen for SIP on; give one like udp:192.0.2.1:5060"};
  }
  if (settings.t1 <= Duration::zero() || settings.t2 < settings.t1 ||
      settings.t4 <= Duration::zero()) {
    return Error{"the SIP timers T1 and T4 must be above zero, and T2 at least T1"};
  }
  auto sockets = Sockets::open(loop, settings, log);
  if (!sockets) {
    return sockets.error();
  }
  return std::make_unique<Stack>(loop, settings, log, *std::move(sockets), std::move(user_load));
}

Stack::Stack(net::EventLoop& loop, const Settings& settings, Log& log,
             std::unique_ptr<Sockets> sockets, std::function<Load()> user_load)
    : sockets_(std::move(sockets)),
      transactions_(settings, {.transport = *sockets_,
                               .timers = loop.timers(),
                               .log = log,
                               .random = Entropy(),
                               .load = [this, &loop, user_load = std::move(user_load)] {
                                 Load load = user_load ? user_load() : Load{};
                                 load.delay =
                                     std::max({load.delay, loop.lag(), sockets_->backlog_age()});
                                 return load;
                               }}) {
  sockets_->set_user(transactions_);
}

Stack::~Stack() {
  transactions_.set_tap({});
  transactions_.stop();
}

Counters Stack::counters() const {
  Counters counters = transactions_.counters();
  sockets_->add_to(counters);
  return counters;
}

}  // namespace sipigw::sip
