#include <fmt/core.h>

#include <tuple>

#include "descriptor_text.hpp"
#include "sipigw/base/endpoint.hpp"
#include "sipigw/h248/text_codec.hpp"

namespace sipigw::h248 {
namespace {

class Decoder {
 public:
  explicit Decoder(std::string_view text) : in_(text) {}

  Result<Message, DecodeError> decode() {
    read_header();
    if (in_.accept(keyword::error)) {
      message_.error = read_error(in_);
      if (!in_.at_end()) {
        in_.fail_expecting("nothing after an error");
      }
    } else {
      read_transactions();
    }
    if (!in_.ok()) {
      return DecodeError{in_.fault(), answer_, request_, std::move(message_)};
    }
    return std::move(message_);
  }

 private:
  /// Says how to answer a fault from here on, unless one has been found already.
  void on_fault(std::optional<ErrorCode> answer, std::optional<TransactionId> request) {
    if (in_.ok()) {
      answer_ = answer;
      request_ = request;
    }
  }

  /// Narrows the answer to a fault in a request.
  void on_fault_in_request(ErrorCode answer) {
    if (request_) {
      on_fault(answer, request_);
    }
  }

  void read_header() {
    if (in_.accept(keyword::authentication)) {
      in_.expect('=');
      message_.authentication = in_.word("a security parameter index");
      for (const std::string_view field : {"a sequence number", "authentication data"}) {
        in_.expect(':');
        message_.authentication.append(":").append(in_.word(field));
      }
    }
    if (!in_.accept_prefix("!/") && !in_.accept_prefix("MEGACO/")) {
      in_.fail_expecting("MEGACO/ and a version");
    }
    const unsigned version = in_.number<std::uint8_t>("a version");
    message_.mid = in_.mid();
    message_.version = std::clamp(version, 1U, highest_version);
    if (version != message_.version) {
      if (keyword::transaction.is(in_.peek())) {
        on_fault(ErrorCode::version_not_supported, std::nullopt);
      }
      in_.fail(fmt::format("version {} is not one of 1 to {}", version, highest_version));
    }
  }

  void read_transactions() {
    do {
      Transaction transaction = read_transaction();
      if (in_.ok()) {
        message_.transactions.push_back(std::move(transaction));
      }
    } while (!in_.at_end());
  }

  Transaction read_transaction() {
    const bool is_first = message_.transactions.empty();
    on_fault(std::nullopt, std::nullopt);
    if (in_.accept(keyword::transaction)) {
      return read_request();
    }
    if (in_.accept(keyword::reply)) {
      return read_reply();
    }
    if (in_.accept(keyword::pending)) {
      const Pending pending{read_id()};
      in_.braces([&] { in_.fail_expecting("'}'"); });
      return pending;
    }
    if (in_.accept(keyword::response_ack)) {
      return read_response_ack();
    }
    if (in_.accept(keyword::segment)) {
      const auto [id, segment] = read_segmented_id();
      if (!segment) {
        in_.fail("a segment reply has no segment number");
      }
      return SegmentReply{id, segment.value_or(Segment{})};
    }
    if (is_first || std::holds_alternative<Request>(message_.transactions.back())) {
      on_fault(ErrorCode::syntax_error_in_message, std::nullopt);
    }
    in_.fail_expecting("a transaction");
    return Pending{};
  }

  TransactionId read_id() {
    in_.expect('=');
    return TransactionId(in_.number<std::uint32_t>("a transaction id"));
  }

  /// "= 7", "= 7/1" or "= 7/2/END"
  std::pair<TransactionId, std::optional<Segment>> read_segmented_id() {
    in_.expect('=');
    const std::string_view word = in_.peek();
    const std::size_t slash = word.find('/');
    std::optional<Segment> segment;
    if (slash != std::string_view::npos) {
      const auto parts = split(word.substr(slash + 1), '/');
      const auto number = parse_number<std::uint16_t>(parts.front());
      segment = Segment{number.value_or(0), parts.size() == 2 && keyword::end.is(parts.back())};
      if (!number || (parts.size() > 1 && !segment->is_last)) {
        in_.fail_expecting("a transaction id and a segment number");
      }
    }
    const auto id = in_.number_in<std::uint32_t>(word.substr(0, slash), "a transaction id");
    return {TransactionId(id), segment};
  }

  Request read_request() {
    on_fault(ErrorCode::syntax_error_in_transaction, TransactionId(0));
    Request request{read_id()};
    on_fault(ErrorCode::syntax_error_in_transaction, request.id);
    in_.braces([&] {
      Action& action = request.actions.emplace_back();
      read_action(action);
      if (action.commands.empty() && action.properties.empty()) {
        in_.fail("an action asks for nothing");
      }
      on_fault_in_request(ErrorCode::syntax_error_in_transaction);
    });
    if (request.actions.empty()) {
      in_.fail("a request has no action");
    }
    return request;
  }

  Reply read_reply() {
    Reply reply;
    std::tie(reply.id, reply.segment) = read_segmented_id();
    in_.braces([&] {
      if (in_.accept(keyword::immediate_ack)) {
        reply.immediate_ack_required = true;
      } else if (in_.accept(keyword::error)) {
        in_.once(reply.error) = read_error(in_);
      } else {
        read_action(reply.actions.emplace_back());
      }
    });
    if (reply.actions.empty() && !reply.error) {
      in_.fail("a reply has neither an action nor an error");
    }
    return reply;
  }

  ResponseAck read_response_ack() {
    ResponseAck ack;
    in_.braces([&] {
      const std::string_view word = in_.peek();
      const std::size_t dash = word.find('-');
      const auto last = parse_number<std::uint32_t>(word.substr(dash + 1));
      const auto first =
          in_.number_in<std::uint32_t>(last ? word.substr(0, dash) : "", "a transaction id");
      ack.ranges.push_back({TransactionId(first), TransactionId(last.value_or(0))});
    });
    return ack;
  }

  ContextId read_context_id() {
    in_.expect('=');
    if (in_.accept('-')) {
      return null_context;
    }
    if (in_.accept('$')) {
      return choose_context;
    }
    return in_.accept('*') ? all_contexts : ContextId(in_.number<std::uint32_t>("a context id"));
  }

  void read_action(Action& action) {
    if (!in_.accept(keyword::context)) {
      in_.fail_expecting("Context");
    }
    on_fault_in_request(ErrorCode::syntax_error_in_action);
    action.context = read_context_id();
    if (!in_.next_is('{')) {
      return;
    }
    in_.braces([&] {
      if (in_.accept(keyword::error)) {
        in_.once(action.error) = read_error(in_);
      } else if (find_keyword(keyword::context_properties, in_.peek()) != nullptr) {
        action.properties.push_back(read_element(in_));
      } else {
        read_command(action.commands.emplace_back());
      }
    });
  }

  void read_command(Command& command) {
    command.is_optional = in_.accept_prefix("O-");
    command.wildcard_reply = in_.accept_prefix("W-");
    command.kind = in_.choice<CommandKind>(keyword::commands, "a command");
    on_fault_in_request(ErrorCode::syntax_error_in_command);
    in_.expect('=');
    const bool is_audit =
        command.kind == CommandKind::audit_value || command.kind == CommandKind::audit_capability;
    if (is_audit && !request_ && in_.next_opens(keyword::context)) {
      read_context_list(command);
      return;
    }
    read_terminations(command);
    if (in_.next_is('{')) {
      in_.braces([&] { read_descriptor(in_, command); });
    }
    on_fault_in_request(ErrorCode::syntax_error_in_action);
  }

  void read_terminations(Command& command) {
    const bool is_list = in_.accept('[');
    do {
      read_termination(command);
    } while (is_list && in_.accept(','));
    if (is_list) {
      in_.expect(']');
    }
  }

  void read_termination(Command& command) {
    std::string& place = command.termination.empty() ? command.termination
                                                     : command.further_terminations.emplace_back();
    place = in_.word("a termination");
  }

  void read_context_list(Command& command) {
    command.lists_context = in_.accept(keyword::context);
    in_.braces([&] {
      if (in_.accept(keyword::error)) {
        in_.once(command.error) = read_error(in_);
      } else {
        read_termination(command);
      }
    });
  }

  Scanner in_;
  Message message_;
  std::optional<ErrorCode> answer_;
  std::optional<TransactionId> request_;
};

}  // namespace

Result<Message, DecodeError> decode_text(std::string_view text) {
  if (text.size() > max_message_size) {
    return DecodeError{fmt::format("the message is longer than {} octets", max_message_size)};
  }
  while (text.ends_with('\0')) {  // from peers that send a C string whole
    text.remove_suffix(1);
  }
  return Decoder(text).decode();
}

bool is_valid_mid(std::string_view text) {
  if (text.empty() || Scanner(text).mid() != text) {
    return false;
  }
  return !text.starts_with('[') || IpAddress::parse(text.substr(1, text.find(']') - 1));
}

bool is_valid_termination(std::string_view text) {
  constexpr std::size_t max_size = 64;  // B.2, pathNAME
  return !text.empty() && text.size() <= max_size && std::ranges::all_of(text, is_safe_char);
}

}  // namespace sipigw::h248
