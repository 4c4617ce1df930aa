#!/usr/bin/env escript
%% otp_mg.escript PORT CONTROLLER_PORT
%% A media gateway without media, on OTP megaco's transport, transactions and codec (version 2).
%% After a line on standard input it says how many terminations were added and are left, and ends.
%% Records are written as tuples, because their headers are in another Debian package.
-module(otp_mg).
-mode(compile).
-export([main/1, handle_connect/2, handle_disconnect/3, handle_syntax_error/3,
         handle_message_error/3, handle_trans_request/3, handle_unexpected_trans/3]).

-define(NONE, asn1_NOVALUE).
-define(LOOPBACK, {127, 0, 0, 1}).
-define(CHOOSE_CONTEXT, 16#FFFFFFFE).

main([Port, ControllerPort]) ->
    ets:new(terminations, [named_table, public]),
    ets:new(counters, [named_table, public]),
    register_at(connect(list_to_integer(Port), list_to_integer(ControllerPort))),
    io:format("registered~n"),
    io:get_line(""),
    io:format("added ~b, left ~b~n", [count(added, 0), ets:info(terminations, size)]).

connect(Port, ControllerPort) ->
    Mid = {deviceName, "otp"},
    ok = megaco:start(),
    ok = megaco:start_user(Mid, [{user_mod, ?MODULE}, {user_args, []}, {protocol_version, 2},
                                 {send_mod, megaco_udp}, {encoding_config, []},
                                 {encoding_mod, megaco_compact_text_encoder}]),
    Receiver = megaco:user_info(Mid, receive_handle),
    {ok, Transport} = megaco_udp:start_transport(),
    {ok, Socket, Owner} = megaco_udp:open(
        Transport, [{port, Port}, {receive_handle, Receiver}, {udp_options, [{ip, ?LOOPBACK}]}]),
    Sender = megaco_udp:create_send_handle(Socket, ?LOOPBACK, ControllerPort),
    {ok, Connection} = megaco:connect(Receiver, preliminary_mid, Sender, Owner),
    Connection.

register_at(Connection) ->
    Services = erlang:make_tuple(11, ?NONE, [{1, 'ServiceChangeParm'}, {2, restart}, {4, 2},
                                             {6, ["901"]}]),
    Change = {serviceChangeReq, {'ServiceChangeRequest', [id(["root"])], Services}},
    Action = {'ActionRequest', 0, ?NONE, ?NONE, [{'CommandRequest', Change, ?NONE, ?NONE}]},
    {2, {ok, _}} = megaco:call(Connection, [Action], []).

handle_connect(_, _) -> ok.
handle_disconnect(_, _, _) -> ok.
handle_unexpected_trans(_, _, _) -> ok.
handle_syntax_error(_, _, Error) -> give_up(Error).
handle_message_error(_, _, Error) -> give_up(Error).
handle_trans_request(_, _, Actions) -> {discard_ack, lists:map(fun execute/1, Actions)}.

give_up(Error) ->
    io:format("~p~n", [Error]),
    halt(1).

execute({'ActionRequest', Requested, _, _, Commands}) ->
    Context = if Requested == ?CHOOSE_CONTEXT -> count(contexts, 1); true -> Requested end,
    {'ActionReply', Context, ?NONE, ?NONE, [execute(element(2, C), Context) || C <- Commands]}.

execute({addReq, {_, [{_, true, _}], _}}, Context) ->
    add(id(["rtp", integer_to_list(Context)]), Context, [local_descriptor()]);
execute({addReq, {_, [Circuit], _}}, Context) ->
    add(Circuit, Context, ?NONE);
execute({modReq, {_, [Id], _}}, Context) ->
    [{Id, Context}] = ets:lookup(terminations, Id),
    {modReply, {'AmmsReply', [Id], ?NONE}};
execute({subtractReq, {_, [Id], _}}, Context) ->
    ets:delete_object(terminations, {Id, Context}),
    {subtractReply, {'AmmsReply', [Id], ?NONE}};
execute({auditValueRequest, {_, Id, _}}, _) ->
    {auditValueReply, {auditResult, {'AuditResult', Id, []}}}.

add(Id, Context, Descriptors) ->
    true = ets:insert_new(terminations, {Id, Context}),
    count(added, 1),
    {addReply, {'AmmsReply', [Id], Descriptors}}.

local_descriptor() ->
    Sdp = [{'PropertyParm', Type, [Value], ?NONE} || {Type, Value} <-
           [{"v", "0"}, {"c", "IN IP4 127.0.0.1"}, {"m", "audio 40000 RTP/AVP 8"}]],
    Stream = {'StreamParms', ?NONE, {'LocalRemoteDescriptor', [Sdp]}, ?NONE},
    {mediaDescriptor, {'MediaDescriptor', ?NONE, {multiStream, [{'StreamDescriptor', 1, Stream}]}}}.

id(Levels) -> {megaco_term_id, false, Levels}.

count(Name, Step) -> ets:update_counter(counters, Name, Step, {Name, 0}).
