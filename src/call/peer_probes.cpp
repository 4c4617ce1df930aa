#include "peer_probes.hpp"

#include <utility>

#include "sip_messages.hpp"

namespace sipigw::call {

using sipmsg::Message;
using sipmsg::ResponseOrigin;

PeerProbes::PeerProbes(const Settings& settings, sipmsg::TransactionLayer& sip, CallTable& names,
                       TimerWheel& timers, Log& log)
    : sip_(sip), names_(names), timers_(timers), log_(log), interconnects_(settings.sip) {
  for (const SipInterconnect& interconnect : interconnects_) {
    for (const sipmsg::TransportAddress& address : interconnect.peers) {
      const std::size_t position = peers_.size();
      positions_[address] = position;
      peers_.push_back({{interconnect.name, address}, &interconnect});
      if (interconnect.probe_interval) {
        probe_after(Duration::zero(), position);
      }
    }
  }
}

void PeerProbes::stop() {
  for (const Peer& peer : peers_) {
    timers_.stop(peer.timer);
  }
}

void PeerProbes::probe_after(Duration delay, std::size_t position) {
  peers_[position].timer = timers_.start(delay, [this, position] { probe(position); });
}

void PeerProbes::probe(std::size_t position) {
  Peer& peer = peers_[position];
  probe_after(*peer.interconnect->probe_interval, position);
  if (peer.awaits_response) {
    return conclude(peer, "no response");  // The transaction goes on, and may yet bring one.
  }
  const sipmsg::TransportAddress& address = peer.summary.address;
  const auto local = sip_.local_address(address);
  if (!local) {
    return conclude(peer, "no listener reaches it");
  }
  const sipmsg::TransportAddress own = peer.interconnect->as_advertised(*local);
  Message options = Message::request(sipmsg::Method::options, address.to_uri().to_string());
  options.headers.add("Max-Forwards", "70");
  options.headers.add(
      "From", fmt::format("<sip:{}>;tag={}", own.endpoint.to_string(), names_.make_tag(CallId{})));
  options.headers.add("To", fmt::format("<sip:{}>", address.endpoint.to_string()));
  options.headers.add("Call-ID", names_.make_sip_call_id());
  options.headers.add("CSeq", "1 OPTIONS");
  add_contact(options, own);
  add_capabilities(options, peer.interconnect->policy);
  peer.awaits_response = true;
  sip_.send_request(std::move(options), address, first_owner + position);
}

void PeerProbes::on_response(sipmsg::Owner owner, const Message& response, ResponseOrigin origin) {
  if (!is_final(response.status)) {
    return;
  }
  Peer& peer = peers_.at(owner - first_owner);
  peer.awaits_response = false;
  if (origin != ResponseOrigin::peer) {
    conclude(peer, origin == ResponseOrigin::timeout ? "no response" : "cannot be reached");
  } else {
    // Much equipment refuses OPTIONS and takes calls, so any other refusal is a sign of life.
    conclude(peer, response.status == sipmsg::Status::service_unavailable ? "answers 503" : "");
  }
}

void PeerProbes::conclude(Peer& peer, std::string problem) {
  PeerSummary& summary = peer.summary;
  const PeerState state = problem.empty() ? PeerState::up : PeerState::down;
  summary.problem = std::move(problem);
  if (std::exchange(summary.state, state) == state) {
    return;
  }
  if (state == PeerState::up) {
    log_.info("{}: SIP peer {} is up", summary.interconnect, summary.address.to_string());
  } else {
    log_.warning("{}: SIP peer {} is down, and gets no calls: {}", summary.interconnect,
                 summary.address.to_string(), summary.problem);
  }
}

bool PeerProbes::is_down(const sipmsg::TransportAddress& address) const {
  return peers_[positions_.at(address)].summary.state == PeerState::down;
}

std::vector<PeerSummary> PeerProbes::summaries() const {
  std::vector<PeerSummary> all;
  all.reserve(peers_.size());
  for (const Peer& peer : peers_) {
    all.push_back(peer.summary);
  }
  return all;
}

}  // namespace sipigw::call
