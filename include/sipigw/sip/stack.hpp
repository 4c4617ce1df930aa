#pragma once

#include <memory>

#include "sipigw/sip/sockets.hpp"
#include "sipigw/sip/transactions.hpp"

namespace sipigw::sip {

/// The transaction layer on real sockets, all on the thread of one event loop.
class Stack {
 public:
  /// Binds every listener, or says which one failed and why. Transactions::set_user() must follow
  /// before the loop runs. `user_load` is for a user that has a queue of its own.
  static Result<std::unique_ptr<Stack>> open(net::EventLoop& loop, const Settings& settings,
                                             Log& log, std::function<Load()> user_load = {});

  Stack(net::EventLoop& loop, const Settings& settings, Log& log, std::unique_ptr<Sockets> sockets,
        std::function<Load()> user_load);
  /// Answers the INVITEs that are still open with 503, and writes what the kernel takes at once.
  ~Stack();

  Transactions& transactions() { return transactions_; }
  Sockets& sockets() { return *sockets_; }
  const Sockets& sockets() const { return *sockets_; }
  Counters counters() const;

 private:
  std::unique_ptr<Sockets> sockets_;
  Transactions transactions_;
};

}  // namespace sipigw::sip
