#include "lossy_sip.hpp"

#include <utility>

namespace sipigw::simulation {

namespace {

using sipmsg::ClientTransactionId;
using sipmsg::Message;
using sipmsg::Method;
using sipmsg::ServerTransactionId;
using sipmsg::Status;

constexpr Duration t1{500};
constexpr Duration t2{4000};

std::string key_of(const Message& message) {
  return std::to_string(message.cseq()->number) + std::string(message.call_id());
}

Message completed(Message response, const Message& request, std::string_view tag) {
  for (const char* const name : {"From", "To", "Call-ID", "CSeq"}) {
    response.headers.set(name, request.headers.get(name).value_or(""));
  }
  if (request.to_tag().empty() && !tag.empty()) {
    response.headers.set("To",
                         std::string(*request.headers.get("To")) + ";tag=" + std::string(tag));
  }
  return response;
}

}  // namespace

void LossySip::receive(const Datagram& datagram) {
  datagram.message.is_request() ? on_request(datagram.branch, datagram.message)
                                : on_response(datagram.branch, datagram.message);
}

ClientTransactionId LossySip::send_request(Message request, const Address& /*next_hop*/,
                                           sipmsg::Owner owner) {
  if (request.method() == Method::invite) {
    sent_invites_[key_of(request)] = last_id_ + 1;
  }
  clients_[++last_id_] = {std::move(request), owner};
  repeat_request(last_id_, t1, 64 * t1);
  return ClientTransactionId(last_id_);
}

void LossySip::repeat_request(std::uint64_t branch, Duration interval, Duration left) {
  const auto found = clients_.find(branch);
  if (found == clients_.end() || found->second.has_final) {
    return;
  }
  const Client& client = found->second;
  if (client.is_proceeding && !client.is_cancelled) {
    return;
  }
  if (left <= Duration::zero()) {
    const Message timeout =
        completed(Message::response(Status::request_timeout), client.request, "");
    const sipmsg::Owner owner = client.owner;
    forget_client(branch);
    return user->on_response(ClientTransactionId(branch), owner, timeout,
                             sipmsg::ResponseOrigin::timeout);
  }
  send_({branch, client.is_proceeding ? Message::request(Method::cancel, "") : client.request});
  timers_.start(interval,
                [=, this] { repeat_request(branch, std::min(2 * interval, t2), left - interval); });
}

void LossySip::forget_client(std::uint64_t branch) {
  const auto invite = sent_invites_.find(key_of(clients_.at(branch).request));
  if (invite != sent_invites_.end() && invite->second == branch) {
    sent_invites_.erase(invite);
  }
  clients_.erase(branch);
}

void LossySip::cancel(ClientTransactionId id, sipmsg::Headers /*headers*/) {
  const auto found = clients_.find(id.value);
  if (found != clients_.end() && !std::exchange(found->second.is_cancelled, true) &&
      found->second.is_proceeding) {
    repeat_request(id.value, t1, 64 * t1);
  }
}

void LossySip::send_ack(Message ack, const Address& /*next_hop*/) {
  send_({0, ack});
  if (const auto invite = sent_invites_.find(key_of(ack)); invite != sent_invites_.end()) {
    clients_.at(invite->second).ack = std::move(ack);
  }
}

void LossySip::on_response(std::uint64_t branch, const Message& response) {
  const auto found = clients_.find(branch);
  if (found == clients_.end()) {
    return;
  }
  Client& client = found->second;
  if (client.has_final) {
    return client.ack && is_success(response.status) ? send_({0, *client.ack}) : void();
  }
  client.has_final = is_final(response.status);
  client.is_proceeding = client.request.method() == Method::invite;
  if (client.has_final) {
    timers_.start(64 * t1, [this, branch] { forget_client(branch); });
  }
  user->on_response(ClientTransactionId(branch), client.owner, response,
                    sipmsg::ResponseOrigin::peer);
}

void LossySip::on_request(std::uint64_t branch, const Message& request) {
  const Method method = request.method();
  if (method == Method::ack) {
    const auto invite = received_invites_.find(key_of(request));
    if (invite != received_invites_.end() &&
        std::exchange(servers_.at(invite->second).awaits_ack, false)) {
      user->on_ack(ServerTransactionId(invite->second), request);
    }
  } else if (const auto found = servers_.find(branch); found != servers_.end()) {
    Server& server = found->second;
    if (method == Method::cancel && !is_final(server.response.status) &&
        !std::exchange(server.is_cancelled, true)) {
      user->on_cancel(ServerTransactionId(branch), request);
    } else if (server.response.status != Status::none) {
      send_({branch, server.response});
    }
  } else if (method != Method::cancel) {
    servers_[branch].request = request;
    if (method == Method::invite) {
      received_invites_[key_of(request)] = branch;
      respond(ServerTransactionId(branch), Message::response(Status::trying));
    }
    user->on_request(ServerTransactionId(branch), request, peer_, own_);
  }
}

void LossySip::respond(ServerTransactionId id, Message response) {
  const auto found = servers_.find(id.value);
  if (found == servers_.end() || is_final(found->second.response.status)) {
    return;
  }
  Server& server = found->second;
  server.tag = server.tag.empty() ? response.to_tag() : server.tag;
  server.response = completed(std::move(response), server.request, server.tag);
  server.awaits_ack =
      server.request.method() == Method::invite && is_success(server.response.status);
  send_({id.value, server.response});
  if (is_final(server.response.status)) {
    timers_.start(t1, [this, id] { repeat_final(id.value, 2 * t1, 63 * t1); });
  }
}

// The ACK of a refusal is not simulated, so that is sent three times.
void LossySip::repeat_final(std::uint64_t branch, Duration interval, Duration left) {
  const Server& server = servers_.at(branch);
  const bool is_invite = server.request.method() == Method::invite;
  if (left <= Duration::zero()) {
    const bool lacks_ack = server.awaits_ack;
    const auto invite = received_invites_.find(key_of(server.request));
    if (invite != received_invites_.end() && invite->second == branch) {
      received_invites_.erase(invite);
    }
    servers_.erase(branch);
    return lacks_ack ? user->on_ack_timeout(ServerTransactionId(branch)) : void();
  }
  const bool repeats =
      server.awaits_ack || (is_invite && !is_success(server.response.status) && interval < t2);
  if (repeats) {
    send_({branch, server.response});
  }
  const Duration pause = repeats ? interval : left;
  timers_.start(pause,
                [=, this] { repeat_final(branch, std::min(2 * interval, t2), left - pause); });
}

}  // namespace sipigw::simulation
