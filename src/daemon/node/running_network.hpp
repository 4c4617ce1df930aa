#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sipigw/config/config.hpp"
#include "tapped_network.hpp"

namespace sipigw::daemon {

/// One SS7 network on its stack. Its new links come up before its old ones go.
class RunningNetwork {
 public:
  RunningNetwork(config::Ss7Network settings, net::EventLoop& loop, Tracing& tracing, Log& log);

  Outcome start();
  bool can_become(const config::Ss7Network& settings) const;
  void become(const config::Ss7Network& settings);
  /// Takes the next step with the links that are leaving. True while one is left.
  bool sweep_links();

  bool is_listening(std::size_t link) const;
  void accept(std::size_t link, std::unique_ptr<m3ua::Association> association);

  const std::string& name() const { return settings_.settings.name; }
  /// With the links that are leaving.
  const config::Ss7Network& settings() const { return settings_; }
  m3ua::MtpService& service() { return *tapped_; }
  /// Null if the stack is libosmo's.
  m3ua::ApplicationServer* builtin() const { return builtin_; }
  m3ua::NetworkStatus status() const;

  /// It is no longer configured, and serves only the circuits that drain.
  bool is_leaving = false;

 private:
  /// Of a link that is no longer configured.
  struct Departure {
    /// Of the next step.
    TimePoint deadline;
    bool is_withdrawn = false;
  };

  m3ua::LinkSettings stack_settings(const config::Link& link) const;
  bool has_relief() const;

  config::Ss7Network settings_;
  net::EventLoop& loop_;
  Tracing& tracing_;
  Log& log_;
  /// By the position of the link.
  std::vector<std::optional<Departure>> departures_;
  std::unique_ptr<m3ua::Network> stack_;
  /// The same, unless the stack is libosmo's.
  m3ua::ApplicationServer* builtin_ = nullptr;
  std::optional<TappedNetwork> tapped_;
};

}  // namespace sipigw::daemon
