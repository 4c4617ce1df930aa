#pragma once

#include <cstdlib>
#include <vector>

#include "crossing.hpp"
#include "sofia.hpp"

namespace sipigw::sip {

/// The parser table that nta works with. It knows only the headers that transactions need, so that
/// all others pass as text, cheaply, and nta leaves extensions such as 100rel to the core.
///
/// nta answers or drops a malformed message without telling its user. The table's hooks therefore
/// note each message as it is read, and report_refused() finds those that nta turned away.
class Parser {
 public:
  /// Keeps the text of each header as it came.
  static constexpr int flags = MSG_DO_EXTRACT_COPY;
  /// The headers whose errors make nta refuse a message.
  static constexpr unsigned vital_headers = sip_mask_request | sip_mask_response;

  explicit Parser(Crossing& crossing);
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;

  const msg_mclass_t* table() const { return receiving_.get(); }

  /// One of our own requests in sofia-sip's form; null if it lacks what a request needs.
  MsgPtr read_own(std::string_view text) const;

  /// Of all messages that have begun to arrive.
  std::uint64_t message_count() const { return message_count_; }
  void report_refused();

 private:
  using Table = Owned<msg_mclass_t, std::free>;

  /// A header class whose parser is ours. sofia-sip passes `hooked` back with each header.
  struct Hook {
    msg_hclass_s hooked;
    msg_hclass_t* original;
    Parser* parser;
  };

  static issize_t parse_first_line(su_home_t* home, msg_header_t* line, char* text, isize_t size);
  static issize_t parse_via(su_home_t* home, msg_header_t* via, char* text, isize_t size);
  static const Hook& unhook(msg_header_t* header);
  Hook make_hook(msg_hclass_t* original, msg_parse_f* parse);

  Crossing& crossing_;
  Hook request_line_;
  Hook status_line_;
  Hook via_;
  Table sending_;
  Table receiving_;
  std::vector<MsgPtr> noted_;
  std::uint64_t message_count_ = 0;
};

}  // namespace sipigw::sip
