#include "sipigw/osmocom/network.hpp"

#include <sys/epoll.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "link.hpp"
#include "runtime.hpp"

namespace sipigw::osmocom {
namespace {

using m3ua::PointCode;
using m3ua::RouteState;
using m3ua::ServiceIndicator;

/// One SS7 instance of the library, with one application server to which every route leads.
class SigtranNetwork final : public m3ua::Network {
 public:
  SigtranNetwork(m3ua::NetworkSettings settings, net::EventLoop& loop, Log& log)
      : settings_(std::move(settings)),
        runtime_(Runtime::acquire(loop, log)),
        users_(
            settings_, [this](PointCode remote) { return state_of(remote); }, log, loop.clock()),
        context_{settings_,
                 users_,
                 loop,
                 log,
                 FaultLog(log, loop.clock(), "bad M3UA message"),
                 [this] { runtime_->look_soon(); }},
        instance_(
            osmo_ss7_instance_find_or_create(nullptr, runtime_->add_network([this] { look(); }))),
        server_(osmo_ss7_as_find_or_create(instance_, "sipigw", OSMO_SS7_ASP_PROT_M3UA)),
        user_{.inst = instance_, .name = "sipigw", .prim_cb = on_primitive, .priv = this} {
    if (settings_.width == m3ua::PointCodeWidth::ansi) {
      osmo_ss7_instance_set_pc_fmt(instance_, 8, 8, 8);
    }
    instance_->cfg.primary_pc = settings_.point_code.value;
    instance_->cfg.network_indicator = static_cast<std::uint8_t>(settings_.network_indicator);
    server_->cfg.routing_key.pc = settings_.point_code.value;
    server_->cfg.routing_key.context =
        settings_.routing_context.value_or(m3ua::RoutingContext{}).value;
    server_->cfg.mode = osmo_ss7_tmode_from_xua(static_cast<std::uint32_t>(settings_.traffic_mode));
    server_->cfg.mode_set_by_vty = true;
    route_ = osmo_ss7_route_create(instance_->rtable_system, 0, 0, server_->cfg.name);
  }

  ~SigtranNetwork() override {
    runtime_->remove_network(instance_->cfg.id);
    links_.clear();
    osmo_ss7_route_destroy(route_);
    osmo_ss7_as_destroy(server_);
    osmo_ss7_instance_destroy(instance_);
  }

  void add_link(const LinkSettings& settings, net::Descriptor poller) {
    links_.push_back(std::make_unique<Link>(context_, *server_, settings, std::move(poller)));
  }

  m3ua::NetworkStatus status() const override {
    m3ua::NetworkStatus status{
        .misrouted = users_.misrouted(),
        .unroutable = unroutable_,
        .destinations = users_.states_by([&](PointCode remote) { return state_of(remote); })};
    for (const auto& link : links_) {
      status.links.push_back(link->status());
      status.links.back().routes =
          users_.states_by([&](PointCode remote) { return link->route_to(remote); });
    }
    return status;
  }

  bool attach(ServiceIndicator service, PointCode remote, m3ua::MtpUser& user) override {
    osmo_ss7_user_register(instance_, static_cast<std::uint8_t>(service), &user_);
    return users_.attach(service, remote, user);
  }
  void detach(ServiceIndicator service, PointCode remote) override {
    users_.detach(service, remote);
  }
  PointCode local_point_code() const override { return settings_.point_code; }
  bool is_reachable(PointCode remote) const override {
    return state_of(remote) != RouteState::unavailable;
  }

  bool transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                ByteView payload) override {
    const m3ua::ProtocolData data = outgoing_data(settings_, service, remote, sls, payload);
    const auto position = choose(remote, data.sls);
    if (!position || remote == settings_.point_code) {
      ++unroutable_;
      return false;
    }
    if (!links_[*position]->admit(payload)) {
      return false;
    }
    // The library takes its ASPs in turn, whatever the SLS, so make it the chosen one's turn.
    server_->cfg.last_asp_idx_sent =
        static_cast<std::uint8_t>((*position + max_links - 1) % max_links);
    runtime_->look_soon();
    return request_transfer(data);
  }

 private:
  std::optional<std::size_t> choose(PointCode remote, std::uint8_t sls) const {
    return m3ua::choose_link(links_.size(), sls,
                             [&](std::size_t index) { return links_[index]->route_to(remote); });
  }

  RouteState state_of(PointCode remote) const {
    const auto position = choose(remote, 0);
    return position ? links_[*position]->route_to(remote) : RouteState::unavailable;
  }

  void look() {
    bool has_changed = false;
    for (const auto& link : links_) {
      const m3ua::LinkState before = link->status().state;
      link->look();
      has_changed = has_changed || link->status().state != before;
    }
    if (has_changed) {
      users_.report_reachability();
    }
  }

  bool request_transfer(const m3ua::ProtocolData& data) {
    msgb* const buffer = msgb_alloc(max_message_size, "MTP-TRANSFER request");
    buffer->l2h = msgb_put(buffer, static_cast<unsigned>(data.payload.size()));
    std::ranges::copy(data.payload, buffer->l2h);
    osmo_mtp_prim request{};
    osmo_prim_init(&request.oph, MTP_SAP_USER, OSMO_MTP_PRIM_TRANSFER, PRIM_OP_REQUEST, buffer);
    // Q.704 14.2
    const unsigned sio = static_cast<unsigned>(data.network) << 6U | unsigned{data.priority} << 4U |
                         static_cast<unsigned>(data.service);
    request.u.transfer = {data.opc.value, data.dpc.value, data.sls, static_cast<std::uint8_t>(sio)};
    return osmo_ss7_user_mtp_xfer_req(instance_, &request) >= 0;  // which frees the buffer
  }

  static int on_primitive(osmo_prim_hdr* header, void* context) {
    auto& network = *static_cast<SigtranNetwork*>(context);
    if (header->primitive == OSMO_MTP_PRIM_TRANSFER) {
      const osmo_mtp_transfer_param& label = reinterpret_cast<osmo_mtp_prim*>(header)->u.transfer;
      const m3ua::ProtocolData data{.opc = PointCode{label.opc},
                                    .dpc = PointCode{label.dpc},
                                    .service = static_cast<ServiceIndicator>(label.sio & 0x0FU),
                                    .network = network.settings_.network_indicator};
      if (m3ua::MtpUser* const user = network.users_.addressee(data, network.settings_.name)) {
        user->on_transfer(label.sls, ByteView(header->msg->l2h, header->msg->tail));
      }
    }
    msgb_free(header->msg);
    return 0;
  }

  const m3ua::NetworkSettings settings_;
  std::shared_ptr<Runtime> runtime_;
  m3ua::Users users_;
  Link::Context context_;
  osmo_ss7_instance* instance_;
  osmo_ss7_as* server_;
  osmo_ss7_route* route_ = nullptr;
  osmo_ss7_user user_;
  /// In the order of the application server's ASPs.
  std::vector<std::unique_ptr<Link>> links_;
  std::uint64_t unroutable_ = 0;
};

}  // namespace

Result<std::unique_ptr<m3ua::Network>> open_network(const m3ua::NetworkSettings& settings,
                                                    const std::vector<LinkSettings>& links,
                                                    net::EventLoop& loop, Log& log) {
  if (links.size() > max_links) {
    return Error{fmt::format("the stack osmocom takes at most {} links", max_links)};
  }
  auto network = std::make_unique<SigtranNetwork>(settings, loop, log);
  for (const LinkSettings& link : links) {
    net::Descriptor poller(epoll_create1(EPOLL_CLOEXEC));
    if (poller.number() < 0) {
      return Error{fmt::format("cannot watch link {}: {}", link.name,
                               std::generic_category().message(errno))};
    }
    network->add_link(link, std::move(poller));
  }
  return {std::move(network)};
}

}  // namespace sipigw::osmocom
