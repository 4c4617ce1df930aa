#pragma once

#include <deque>
#include <set>
#include <variant>

#include "bearers.hpp"
#include "circuit_services.hpp"

namespace sipigw::media {

/// Compares the gateway's contexts with ours (RFC 3525 7.2.5). It frees those that hold one of our
/// circuits or only IP terminations, and ends the bearers whose context is gone.
///
/// It asks for the list of contexts, and if the gateway cannot give that, where each circuit is.
/// No call ends on the strength of a list: its own context is asked for first.
class Auditor {
 public:
  Auditor(const GatewaySettings& settings, Association& association, Bearers& bearers,
          CircuitServices& circuits, const Clock& clock, Log& log);

  void start();
  void stop();
  /// One context that no bearer holds.
  void inspect(h248::ContextId context);

  void expect_network_ends() { has_network_ends_ = true; }
  bool is_running() const { return !open_.empty(); }
  /// Besides those that the cleaner has removed for it.
  std::uint64_t freed_contexts() const { return freed_contexts_; }

 private:
  /// Leaves the gateway room for calls.
  static constexpr std::size_t window = 8;
  static constexpr std::size_t max_waiting_contexts = 1U << 20U;

  /// Its Restart may have been lost.
  struct Unavailable {
    std::string circuit;
  };

  /// A context to inspect, a bearer to verify, a circuit to locate, or one that may be back.
  using Step = std::variant<h248::ContextId, Bearers::Holding, std::string, Unavailable>;
  using Reader = std::function<void(const h248::Reply&)>;

  void on_list(const h248::Reply* reply);
  void proceed();
  void ask(std::vector<h248::Action> question, Reader read);
  void check_service(const std::string& circuit);
  void on_inspected(h248::ContextId context, const h248::Reply& reply);
  void free(const Context& context);
  bool is_ip_termination(std::string_view name) const;

  const GatewaySettings& settings_;
  Association& association_;
  Bearers& bearers_;
  CircuitServices& circuits_;
  FaultLog findings_;
  std::deque<Step> steps_;
  std::map<std::uint64_t, h248::TransactionId> open_;
  bool has_network_ends_ = false;
  std::uint64_t last_question_ = 0;
  std::uint64_t freed_contexts_ = 0;
};

}  // namespace sipigw::media
