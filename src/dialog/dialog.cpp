#include "sipigw/dialog/dialog.hpp"

#include <algorithm>
#include <span>
#include <vector>

#include "sipigw/sipmsg/uri.hpp"

namespace sipigw::dialog {
namespace {

using sipmsg::Message;
using sipmsg::Method;
using sipmsg::NameAddress;
using sipmsg::Scheme;

/// The URI of a Contact or Route value as its owner wrote it, without what a Request-URI may not
/// hold (RFC 3261 19.1.1).
std::string request_uri_of(std::string_view value, NameAddress address) {
  if (address.uri.headers.empty() && !address.uri.parameters.has("method") &&
      std::ranges::count(value, '<') == 1 && address.uri.scheme != Scheme::other) {
    value.remove_prefix(value.find('<') + 1);
    const std::string_view written = value.substr(0, value.find('>'));
    if (const auto uri = sipmsg::Uri::parse(written); uri && *uri == address.uri) {
      return std::string(written);
    }
  }
  address.uri.headers.clear();
  address.uri.parameters.remove("method");
  return address.uri.to_string();
}

Result<std::string> target_in(const Message& message) {
  const auto contacts = message.headers.get_list("Contact");
  if (contacts.empty()) {
    return Error{"no Contact"};
  }
  auto contact = NameAddress::parse(contacts.front());
  if (!contact) {
    return Error{"Contact: " + contact.error().message};
  }
  if (contact->uri.scheme != Scheme::sip && contact->uri.scheme != Scheme::sips) {
    return Error{"Contact is not a SIP URI"};  // RFC 3261 8.1.1.8
  }
  return request_uri_of(contacts.front(), *std::move(contact));
}

std::string joined(std::span<const std::string_view> routes) {
  std::string list;
  for (const std::string_view route : routes) {
    list.append(list.empty() ? "" : ", ").append(sipmsg::without_slips(route));
  }
  return list;
}

std::string_view value_of(const Message& message, std::string_view name) {
  return message.headers.get(name).value_or("");
}

Outcome check_dialog_headers(const Message& request) {
  for (const char* const name : {"From", "To", "Call-ID"}) {
    if (value_of(request, name).empty()) {
      return Error{std::string("no ") + name};
    }
  }
  if (const auto cseq = request.cseq(); !cseq) {
    return cseq.error();
  }
  return Done{};
}

/// The To value of `request` with that tag.
std::string tagged_to(const Message& request, std::string_view tag) {
  Message holder{.headers = {{"To", std::string(value_of(request, "To"))}}};
  if (!tag.empty()) {
    holder.set_to_tag(tag);
  }
  return std::string(value_of(holder, "To"));
}

// RFC 3261 12.2.1.1
Message request_in(const Dialog& dialog, Method method, std::uint32_t cseq) {
  Message request = Message::request(method, dialog.remote_target);
  if (const auto routes = sipmsg::split_list(dialog.route_set); !routes.empty()) {
    auto first = NameAddress::parse(routes.front());
    if (!first || first->uri.parameters.has("lr")) {
      request.headers.add("Route", dialog.route_set);
    } else {
      const std::string target = "<" + dialog.remote_target + ">";
      std::vector<std::string_view> onward(routes.begin() + 1, routes.end());
      onward.emplace_back(target);
      request.request_uri = request_uri_of(routes.front(), *std::move(first));
      request.headers.add("Route", joined(onward));
    }
  }
  request.headers.add("Max-Forwards", "70");
  request.headers.add("From", sipmsg::without_slips(dialog.local_party));
  request.headers.add("To", sipmsg::without_slips(dialog.remote_party));
  request.headers.add("Call-ID", dialog.call_id);
  request.headers.add("CSeq", sipmsg::CSeq{cseq, request.method_text}.to_string());
  return request;
}

}  // namespace

Result<Dialog> Dialog::as_uas(const Message& request, std::string_view local_tag) {
  if (const auto outcome = check_dialog_headers(request); !outcome) {
    return outcome.error();
  }
  auto target = target_in(request);
  if (!target) {
    return target.error();
  }
  return Dialog{.call_id = std::string(request.call_id()),
                .local_tag = std::string(local_tag),
                .remote_tag = std::string(request.from_tag()),
                .local_party = tagged_to(request, local_tag),
                .remote_party = std::string(value_of(request, "From")),
                .remote_target = *std::move(target),
                .route_set = joined(request.headers.get_list("Record-Route")),
                .remote_cseq = request.cseq()->number};
}

Result<Dialog> Dialog::as_uac(const Message& invite, const Message& response) {
  if (const auto outcome = check_dialog_headers(invite); !outcome) {
    return outcome.error();
  }
  Dialog dialog{.call_id = std::string(invite.call_id()),
                .local_tag = std::string(invite.from_tag()),
                .remote_tag = std::string(response.to_tag()),
                .local_party = std::string(value_of(invite, "From")),
                .remote_party = tagged_to(invite, response.to_tag()),
                .remote_target = invite.request_uri,
                .local_cseq = invite.cseq()->number};
  dialog.confirm(response);
  return dialog;
}

void Dialog::confirm(const Message& response) {
  auto routes = response.headers.get_list("Record-Route");
  std::ranges::reverse(routes);
  route_set = joined(routes);
  refresh_target(response);
}

bool Dialog::matches(const Message& received) const {
  const bool request = received.is_request();
  return received.call_id() == call_id && received.to_tag() == (request ? local_tag : remote_tag) &&
         received.from_tag() == (request ? remote_tag : local_tag);
}

bool Dialog::accept_cseq(const Message& request) {
  // Retransmissions end in the transaction layer, so an equal number is out of order too.
  const auto cseq = request.cseq();
  if (!cseq || (remote_cseq && cseq->number <= *remote_cseq)) {
    return false;
  }
  remote_cseq = cseq->number;
  return true;
}

void Dialog::refresh_target(const Message& received) {
  if (auto target = target_in(received)) {
    remote_target = *std::move(target);
  }
}

Message Dialog::make_request(Method method) {
  return request_in(*this, method, ++local_cseq);
}

Message Dialog::make_ack(std::uint32_t invite_cseq) const {
  return request_in(*this, Method::ack, invite_cseq);
}

std::optional<sipmsg::TransportAddress> Dialog::next_hop() const {
  if (const auto routes = sipmsg::split_list(route_set); !routes.empty()) {
    const auto first = NameAddress::parse(routes.front());
    return first ? sipmsg::TransportAddress::of(first->uri) : std::nullopt;
  }
  const auto target = sipmsg::Uri::parse(remote_target);
  return target ? sipmsg::TransportAddress::of(*target) : std::nullopt;
}

}  // namespace sipigw::dialog
