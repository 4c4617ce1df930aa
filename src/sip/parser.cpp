#include "parser.hpp"

#include <fmt/core.h>
#include <sofia-sip/msg_parser.h>

#include <cstring>
#include <new>
#include <optional>
#include <utility>

#include "sipigw/base/text.hpp"

namespace sipigw::sip {
namespace {

msg_href_t entry_for(const msg_hclass_t* header) {
  return *msg_find_hclass(sip_default_mclass(), fmt::format("{}:", header->hc_name).c_str(),
                          nullptr);
}

msg_mclass_t* empty_table() {
  msg_mclass_t* const table = msg_mclass_clone(sip_default_mclass(), 0, 1);
  if (table == nullptr) {
    throw std::bad_alloc();
  }
  return table;
}

/// Route and Max-Forwards are here because nta copies them into the ACK of a failure response.
void add_transaction_headers(msg_mclass_t* table) {
  for (msg_hclass_t* header : {sip_from_class, sip_to_class, sip_call_id_class, sip_cseq_class,
                               sip_content_length_class, sip_route_class, sip_max_forwards_class}) {
    const msg_href_t entry = entry_for(header);
    msg_mclass_insert(table, &entry);
  }
}

std::optional<std::string> missing_header(const sip_t& sip) {
  const std::initializer_list<std::pair<const void*, const char*>> mandatory{
      {sip.sip_via, "Via"},         {sip.sip_from, "From"}, {sip.sip_to, "To"},
      {sip.sip_call_id, "Call-ID"}, {sip.sip_cseq, "CSeq"},
  };
  for (const auto& [header, name] : mandatory) {
    if (header == nullptr) {
      return fmt::format("no {} header", name);
    }
  }
  return std::nullopt;
}

std::string header_error(const sip_t& sip) {
  if (sip.sip_error == nullptr) {
    return "bad header field";
  }
  const msg_hclass_t* const kind = sip.sip_error->er_common->h_class;
  if (kind != sip_error_class) {
    return fmt::format("more than one {} header", kind->hc_name);
  }
  return fmt::format("bad {} header",
                     sip.sip_error->er_name != nullptr ? sip.sip_error->er_name : "");
}

std::optional<std::string> request_fault(msg_t* msg, const sip_t& sip) {
  if ((sip.sip_flags & MSG_FLG_ERROR) != 0) {
    return "message is cut short, or lacks Content-Length on a stream";
  }
  const sipmsg::Transport transport = source_of(msg).transport;
  const bool over_tcp = transport == sipmsg::Transport::tcp;
  if (std::string_view(sip.sip_via->v_protocol) != (over_tcp ? "SIP/2.0/TCP" : "SIP/2.0/UDP")) {
    return fmt::format("Via says {} but it came over {}", sip.sip_via->v_protocol,
                       to_string(transport));
  }
  return std::nullopt;
}

/// Why nta refused a whole message, if it did.
std::optional<std::string> refusal_of(msg_t* msg) {
  const sip_t& sip = *sip_object(msg);
  const bool request = sip.sip_request != nullptr;
  if (!request && sip.sip_status == nullptr) {
    return std::nullopt;  // garbage, which SofiaLibrary reports
  }
  if (request && (sip.sip_flags & MSG_FLG_TOOLARGE) != 0) {
    return fmt::format("message is larger than {} octets", sipmsg::max_message_size);
  }
  if ((msg_extract_errors(msg) & Parser::vital_headers) != 0) {
    return header_error(sip);
  }
  if ((sip.sip_flags & MSG_FLG_TRUNC) != 0) {
    return "body is shorter than Content-Length";
  }
  if (auto missing = missing_header(sip)) {
    return missing;
  }
  if (sip_sanity_check(&sip) < 0) {
    return "bad Request-URI, or CSeq names another method";
  }
  const char* const version = request ? sip.sip_request->rq_version : sip.sip_status->st_version;
  if (!equals_ignoring_case(version, "SIP/2.0")) {
    return fmt::format("version is {}", version);
  }
  if (!request && sip.sip_cseq->cs_method == sip_method_ack) {
    return "response to an ACK";
  }
  return request ? request_fault(msg, sip) : std::nullopt;
}

/// RFC 3261 18.2.1 and RFC 3581. nta does this too late for some of its own refusals and obeys
/// maddr, so a stranger could aim responses at any host, or stall the thread with a name to look
/// up.
void aim_responses_at_source(msg_t* msg, sip_via_t* via) {
  const Endpoint source = source_of(msg).endpoint;
  const auto set = [&](std::string_view name, const std::string& value) {
    msg_header_replace_param(msg_home(msg), via->v_common,
                             su_strdup(msg_home(msg), fmt::format("{}={}", name, value).c_str()));
  };
  const bool wants_rport = via->v_rport != nullptr;
  for (const char* name : {"maddr", "received", "rport"}) {
    while (msg_header_remove_param(via->v_common, name) > 0) {
    }
  }
  if (IpAddress::parse(via->v_host) != source.address) {
    set("received", source.address.to_string());
  }
  if (wants_rport) {
    set("rport", std::to_string(source.port));
  }
}

}  // namespace

Parser::Parser(Crossing& crossing)
    : crossing_(crossing),
      request_line_(make_hook(sip_request_class, parse_first_line)),
      status_line_(make_hook(sip_status_class, parse_first_line)),
      via_(make_hook(sip_via_class, parse_via)),
      sending_(empty_table()),
      receiving_(empty_table()) {
  const msg_href_t via = entry_for(sip_via_class);
  msg_mclass_insert(sending_.get(), &via);
  add_transaction_headers(sending_.get());

  // The hooked Via is found first by name. The original follows it, without a compact form,
  // because nta finds the place of a header that it adds by the address of its class.
  const msg_href_t hooked_via{&via_.hooked, via.hr_offset, via.hr_flags};
  msg_mclass_insert(receiving_.get(), &hooked_via);
  const msg_href_t* const compact_forms = std::exchange(receiving_->mc_short, nullptr);
  msg_mclass_insert(receiving_.get(), &via);
  receiving_->mc_short = compact_forms;
  add_transaction_headers(receiving_.get());
  receiving_->mc_request->hr_class = &request_line_.hooked;
  receiving_->mc_status->hr_class = &status_line_.hooked;
}

MsgPtr Parser::read_own(std::string_view text) const {
  if (text.size() > sipmsg::max_message_size) {
    return nullptr;
  }
  MsgPtr msg(msg_make(sending_.get(), flags, text.data(), std::ssize(text)));
  if (msg && (msg_has_error(msg.get()) != 0 || sip_sanity_check(sip_object(msg.get())) < 0)) {
    msg.reset();
  }
  return msg;
}

void Parser::report_refused() {
  std::erase_if(noted_, [this](const MsgPtr& msg) {
    if (msg_is_complete(msg.get()) == 0) {
      return false;
    }
    if (auto cause = refusal_of(msg.get())) {
      crossing_.report({.source = source_of(msg.get()).to_string(), .cause = std::move(*cause)});
    }
    return true;
  });
  // What is left is still arriving over TCP, or never will.
  constexpr std::ptrdiff_t most_unfinished = 32;
  if (std::ssize(noted_) > most_unfinished) {
    noted_.erase(noted_.begin(), noted_.end() - most_unfinished);
  }
}

Parser::Hook Parser::make_hook(msg_hclass_t* original, msg_parse_f* parse) {
  Hook hook{*original, original, this};
  hook.hooked.hc_parse = parse;
  return hook;
}

const Parser::Hook& Parser::unhook(msg_header_t* header) {
  const auto& hook = *reinterpret_cast<const Hook*>(header->sh_class);
  header->sh_class = hook.original;
  return hook;
}

issize_t Parser::parse_first_line(su_home_t* home, msg_header_t* line, char* text, isize_t size) {
  const Hook& hook = unhook(line);
  ++hook.parser->message_count_;
  hook.parser->noted_.emplace_back(msg_ref_create(reinterpret_cast<msg_t*>(home)));

  // After empty lines (RFC 3261 7.5), sofia-sip has copied `text` from the wrong place.
  const char* const received = static_cast<const char*>(line->sh_data);
  std::memcpy(text, received + std::strspn(received, " \t\r\n"), static_cast<std::size_t>(size));
  return hook.original->hc_parse(home, line, text, size);
}

issize_t Parser::parse_via(su_home_t* home, msg_header_t* via, char* text, isize_t size) {
  auto* const msg = reinterpret_cast<msg_t*>(home);
  const sip_t& sip = *sip_object(msg);
  const issize_t result = unhook(via).original->hc_parse(home, via, text, size);
  if (result >= 0 && sip.sip_request != nullptr && sip.sip_via == nullptr) {
    aim_responses_at_source(msg, reinterpret_cast<sip_via_t*>(via));
  }
  return result;
}

}  // namespace sipigw::sip
