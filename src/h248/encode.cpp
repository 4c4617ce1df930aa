#include "descriptor_text.hpp"
#include "sipigw/h248/text_codec.hpp"

namespace sipigw::h248 {
namespace {

void write_context_list(Writer& out, const Command& command) {
  out.token(keyword::context).braces([&] {
    if (!command.termination.empty()) {
      out.item().text(command.termination);
    }
    for (const std::string& termination : command.further_terminations) {
      out.item().text(termination);
    }
    write_descriptors(out, command);
  });
}

void write_command(Writer& out, const Command& command) {
  out.text(command.is_optional ? "O-" : "").text(command.wildcard_reply ? "W-" : "");
  out.choice(keyword::commands, command.kind).equals();
  if (command.lists_context) {
    write_context_list(out, command);
    return;
  }
  const bool is_list = !command.further_terminations.empty();
  out.text(is_list ? "[" : "").text(command.termination);
  for (const std::string& termination : command.further_terminations) {
    out.text(",").text(termination);
  }
  out.text(is_list ? "]" : "").optional_braces([&] { write_descriptors(out, command); });
}

void write_context_id(Writer& out, ContextId context) {
  if (is_specific(context)) {
    out.number(context.value);
  } else if (context == null_context) {
    out.text("-");
  } else {
    out.text(context == choose_context ? "$" : "*");
  }
}

void write_actions(Writer& out, const std::vector<Action>& actions) {
  for (const Action& action : actions) {
    write_context_id(out.item(keyword::context).equals(), action.context);
    out.optional_braces([&] {
      write_elements(out, action.properties);
      for (const Command& command : action.commands) {
        write_command(out.item(), command);
      }
      if (action.error) {
        write_error(out.item(), *action.error);
      }
    });
  }
}

void write_segment(Writer& out, const Segment& segment) {
  out.text("/").number(segment.number);
  if (segment.is_last) {
    out.text("/").token(keyword::end);
  }
}

void write_transaction(Writer& out, const Request& request) {
  out.token(keyword::transaction).equals().number(request.id.value);
  out.braces([&] { write_actions(out, request.actions); });
}

void write_transaction(Writer& out, const Reply& reply) {
  out.token(keyword::reply).equals().number(reply.id.value);
  if (reply.segment) {
    write_segment(out, *reply.segment);
  }
  out.braces([&] {
    if (reply.immediate_ack_required) {
      out.item(keyword::immediate_ack);
    }
    write_actions(out, reply.actions);
    if (reply.error) {
      write_error(out.item(), *reply.error);
    }
  });
}

void write_transaction(Writer& out, const Pending& pending) {
  out.token(keyword::pending).equals().number(pending.id.value).empty_braces();
}

void write_transaction(Writer& out, const ResponseAck& ack) {
  out.token(keyword::response_ack).braces([&] {
    for (const auto& [first, last] : ack.ranges) {
      out.item().number(first.value);
      if (last != first) {
        out.text("-").number(last.value);
      }
    }
  });
}

void write_transaction(Writer& out, const SegmentReply& reply) {
  write_segment(out.token(keyword::segment).equals().number(reply.id.value), reply.segment);
}

}  // namespace

std::string encode_text(const Message& message, TextStyle style) {
  Writer out(style, message.version);
  if (!message.authentication.empty()) {
    out.token(keyword::authentication).equals().text(message.authentication).text("\n");
  }
  out.token(keyword::megaco).text("/").number(message.version).text(" ").text(message.mid);
  if (message.error) {
    write_error(out.text("\n"), *message.error);
  }
  for (const Transaction& transaction : message.transactions) {
    std::visit([&](const auto& body) { write_transaction(out.text("\n"), body); }, transaction);
  }
  return out.take();
}

}  // namespace sipigw::h248
