#!/usr/bin/env escript
%% Has OTP megaco read each file of H.248 text, and prints one line for each: the message as
%% megaco writes it in compact form, or "refused" and the reason.

main(Paths) ->
    lists:foreach(fun(Path) -> io:format("~s~n", [one_line(rewrite(Path))]) end, Paths).

rewrite(Path) ->
    {ok, Text} = file:read_file(Path),
    try
        {ok, Message} = megaco_pretty_text_encoder:decode_message([], dynamic, Text),
        {'MegacoMessage', Authentication, {'Message', Version, Mid, Body}} = Message,
        Writable = {'MegacoMessage', Authentication, {'Message', Version, writable(Mid), Body}},
        {ok, Compact} = megaco_compact_text_encoder:encode_message([], Version, Writable),
        Compact
    catch
        _:Reason -> io_lib:format("refused ~0P", [Reason, 20])
    end.

%% megaco reads MTP addresses of more than four digits but does not write them.
writable({mtpAddress, Digits}) -> {deviceName, "mtp" ++ Digits};
writable(Mid) -> Mid.

one_line(Text) ->
    string:trim(re:replace(Text, "\\s+", " ", [global, {return, list}])).
