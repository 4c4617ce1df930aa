// The command line of sipigw-lab.

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>

#include "commands.hpp"
#include "sipigw/lab/media_gateway_faults.hpp"

namespace sipigw::lab {
namespace {

constexpr int usage_error = 2;

constexpr const char* caller_footer = R"(
Called numbers by ending: 001 is unallocated, 007 answers at once, 017 is busy, 019 never answers.
At the exchange, 008 answers with a tone, 022 is an announcement, and the others answer with an echo.
Commands on standard input: call NUMBER, hang-up, start, totals.
The exit status is 0 if every call that it was to place was answered and cleared normally.)";

template <typename Target>
CLI::Option* add_seconds(CLI::App& command, const char* name, Target& target, const char* help) {
  constexpr double one_day = 86400;
  const auto store = [&target](double seconds) { target = Duration(std::lround(seconds * 1000)); };
  CLI::Option* const option = command.add_option_function<double>(name, store, help);
  if constexpr (std::is_same_v<Target, Duration>) {
    option->default_str(CLI::detail::to_string(std::chrono::duration<double>(target).count()));
  }
  return option->type_name("SECONDS")->check(CLI::Range(0.0, one_day).description(""));
}

void add_number(CLI::App& command, const char* name, std::string& target, const char* help) {
  command.add_option(name, target, help)->type_name("NUMBER")->check([](const std::string& text) {
    return is_number(text) ? "" : "write up to 20 digits, after a + if they are international";
  });
}

void add_choice(CLI::App& command, const char* name, std::string& target,
                const std::vector<std::string>& choices, const char* help) {
  command.add_option(name, target, help)->check(CLI::IsMember(choices));
}

void add_trace(CLI::App& command, std::string& path) {
  command.add_option("--trace", path, "Append a line for each message; - is standard output")
      ->type_name("FILE");
}

void add_caller(CLI::App& command, CallerOptions& options) {
  command.add_option("--calls", options.load.count, "Place this many calls, then exit")
      ->check(CLI::Range(0, INT32_MAX).description(""));
  command.add_option("--rate", options.load.calls_per_second, "Calls a second")
      ->check(CLI::Range(0.001, 100000.0).description(""));
  add_number(command, "--called", options.load.called, "The number to call");
  add_number(command, "--calling", options.calls.calling, "The caller's number");
  command.add_flag("--withheld", options.calls.withheld, "Withhold the caller's number");
  add_seconds(command, "--hold", options.calls.hold, "Length of a placed call");
  add_seconds(command, "--patience", options.calls.patience, "Give up a call that rings so long");
  add_seconds(command, "--answer-delay", options.calls.answer_delay, "Let a received call ring");
  add_seconds(command, "--hang-up-after", options.calls.hang_up_after, "End a received call");
  command.add_flag("--wait-for-start", options.wait_for_start, "Begin on the command 'start'");
  command.add_flag("--stay", options.stay, "Keep running after the last call");
  add_trace(command, options.trace);
  command.footer(caller_footer);
}

void add_options(CLI::App& command, ExchangeOptions& options) {
  add_choice(command, "--transport", options.transport, {"tcp", "sctp-udp", "sctp"}, "Under M3UA");
  command.add_option("--listen", options.listen, "Address and TCP or SCTP port");
  command.add_option("--udp-port", options.udp_port, "The UDP port under sctp-udp");
  add_choice(command, "--variant", options.variant, {"itu", "ansi", "bicc"},
             "Of ISUP and point codes");
  add_choice(command, "--bearer-setup", options.bearer_setup,
             {"fast-forward", "delayed-forward", "backward"}, "BICC: for its own calls");
  command.add_flag("--notification", options.notification, "BICC: ask for \"connected\"");
  add_choice(command, "--framing", options.framing, {"rtp", "nb"}, "BICC: of its own requests");
  command.add_option("--codecs", options.codecs, "BICC: negotiate among these, best first")
      ->delimiter(',')
      ->check(CLI::IsMember({"pcma", "pcmu", "g729", "amr", "amr-wb"}))
      ->default_str("");
  command.add_option("--point-code", options.point_code, "The exchange's");
  command.add_option("--remote-point-code", options.remote_point_code, "The gateway's");
  add_choice(command, "--network-indicator", options.network_indicator,
             {"national", "international"}, "Of the SS7 network");
  command.add_option("--routing-context", options.routing_context, "Of the gateway's traffic");
  add_choice(command, "--traffic-mode", options.traffic_mode, {"loadshare", "override"},
             "With override, the ASP that became active last has all traffic");
  command.add_option("--cics", options.cics, "The circuits to the gateway");
  command.add_option("--audio", options.audio, "The UDP address at which its circuits carry audio");
  add_caller(command, options.caller);
}

void add_options(CLI::App& command, CarrierOptions& options) {
  command.add_option("--listen", options.listen, "udp: or tcp:, address and port");
  command.add_option("--gateway", options.gateway, "Where sipigw listens");
  add_choice(command, "--protocol", options.protocol, {"sip-i", "sip"}, "With ISUP or without");
  add_choice(command, "--variant", options.variant, {"itu", "ansi"}, "Of encapsulated ISUP");
  add_caller(command, options.caller);
}

void add_options(CLI::App& command, MediaGatewayOptions& options) {
  command.add_option("--listen", options.listen, "Address and port");
  add_choice(command, "--transport", options.transport, {"udp", "tcp", "sctp"}, "Under H.248");
  command.add_option("--controller", options.controller, "Where sipigw listens");
  command.add_option("--h248-version", options.version, "The highest version to speak")
      ->check(CLI::Range(1, 3));
  command.add_flag("--compact", options.compact, "Send compact tokens");
  command.add_flag("--binary", options.binary, "Send BER");
  command.add_option("--profile", options.profile, "Register with this NAME/VERSION");
  command
      .add_option("--encodings", options.encodings, "The only codecs that it takes, like PCMA,t38")
      ->delimiter(',')
      ->default_str("");
  command.add_option("--audio", options.audio, "The exchange's --audio; without it, no RTP flows");
  command
      .add_option("--first-rtp-port", options.first_rtp_port, "It takes every second one from here")
      ->check(CLI::Range(1024, 65000));
  command.add_option("--lose", options.lost_percent, "Percent of H.248 messages to lose")
      ->check(CLI::Range(0, 100));
  command.add_option("--duplicate", options.duplicated_percent, "Percent of them to duplicate")
      ->check(CLI::Range(0, 100));
  command.footer(std::string("\nCommands on standard input:\n") +
                 std::string(media_gateway_commands));
  const auto add_circuits = [&](const char* name, auto& circuits, const char* help) {
    command.add_option(name, circuits, help)
        ->type_name("TERMINATION")
        ->delimiter(',')
        ->default_str("");
  };
  add_circuits("--continuity-fails", options.failing_circuits,
               "Circuits that return no check tone");
  add_circuits("--continuity-silent", options.silent_circuits, "Circuits whose check never ends");
  add_trace(command, options.trace);
}

void add_options(CLI::App& command, std::vector<std::string>& files) {
  command.add_option("files", files, "Traces to merge; without any, standard input is followed")
      ->default_str("");
}

int run(int argc, char** argv) {
  CLI::App app("Simulated neighbours of sipigw, each a process on real sockets.", "sipigw-lab");
  app.require_subcommand(1);
  app.option_defaults()->always_capture_default();

  Result<int> status = 0;
  const auto add_command = [&]<typename Options>(const char* name, const char* help,
                                                 Result<int> (*command)(const Options&)) {
    const auto options = std::make_shared<Options>();
    CLI::App& subcommand = *app.add_subcommand(name, help);
    add_options(subcommand, *options);
    subcommand.callback([&status, command, options] { status = command(*options); });
  };
  add_command("exchange", "An ISUP or BICC exchange behind an M3UA signalling gateway",
              run_exchange);
  add_command("media-gateway", "An H.248 media gateway", run_media_gateway);
  add_command("carrier", "A SIP or SIP-I carrier", run_carrier);
  add_command("ladder", "Draw traces as a ladder diagram", run_ladder);

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : usage_error;
  }
  if (!status) {
    std::fprintf(stderr, "sipigw-lab: %s\n", status.error().message.c_str());
    return usage_error;
  }
  return *status;
}

}  // namespace
}  // namespace sipigw::lab

int main(int argc, char** argv) {
  try {
    return sipigw::lab::run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "sipigw-lab: %s\n", error.what());
    return 1;
  }
}
