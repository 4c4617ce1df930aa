#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "core.hpp"

namespace sipigw::call {

/// Acknowledges and ends a dialog that no call wants, such as a fork's second answer
/// (Q.1912.5 7.5). The 2xx has come through its transaction, which absorbs the copies.
void end_unwanted_dialog(Core& core, CallId id, const sipmsg::Message& response);

/// A 2xx without a transaction still needs its ACK, and a BYE unless its dialog is a call's own
/// (RFC 3261 13.2.2.4). Anyone may have sent it, any number of times.
class StrayAnswers {
 public:
  explicit StrayAnswers(Core& core) : core_(core) {}

  void take(const sipmsg::Message& response);

 private:
  /// What the strays with one Call-ID have had from us.
  struct Account {
    TimePoint opened;
    std::size_t acks = 0;
    /// Hashes of To tags.
    std::vector<std::size_t> ended;
  };
  using Accounts = std::map<std::string, Account, std::less<>>;

  static constexpr std::size_t most_dialogs = 8;
  /// A 2xx is sent eleven times (RFC 3261 13.3.1.4).
  static constexpr std::size_t most_acks = 11 * most_dialogs;

  /// Counts an ACK. Null if there have been too many.
  Account* charge(std::string_view sip_call_id);

  Core& core_;
  Accounts accounts_;
  std::deque<Accounts::iterator> by_age_;
};

}  // namespace sipigw::call
