#pragma once

#include <deque>
#include <map>
#include <thread>

#include "monitoring.hpp"
#include "node.hpp"
#include "sipigw/config/load.hpp"

namespace sipigw::daemon {

/// Puts the configuration file in force, whole or not at all, one request after another. The file
/// is read on another thread, since a million prefixes would hold calls up for seconds.
class Reloader {
 public:
  Reloader(Node& node, Monitoring& monitoring, std::string file, net::EventLoop& loop,
           ops::LogSink& log);

  /// Returns the number under which its result will be.
  Result<std::uint64_t> request(bool is_dry_run);

  /// "reload" and "reload-result".
  std::vector<ops::Command> commands();

 private:
  struct Request {
    std::uint64_t id;
    bool is_dry_run;
  };
  struct Reading {
    config::Loaded loaded;
    Node::Plan plan;
  };

  void read_file();
  void finish(Reading reading);
  ops::Json put_in_force(Reading& reading, bool is_dry_run);
  Result<ops::Json> result_of(std::uint64_t id) const;

  Node& node_;
  Monitoring& monitoring_;
  const std::string file_;
  net::EventLoop& loop_;
  ops::LogSink& log_;
  std::uint64_t last_id_ = 0;
  /// The first is being read.
  std::deque<Request> requests_;
  std::map<std::uint64_t, ops::Json> results_;
  std::jthread reader_;
  /// Frees the plan that has been replaced, which is as slow.
  std::jthread undertaker_;
};

}  // namespace sipigw::daemon
