:- module(test_support,
          [ raises/3, load_text/2, capture_messages/2, run_in_threads/2, with_concurrent_agc/1,
            collect_until/1, count_blobs/2, run_on_new_thread/1, run_with_small_stacks/1,
            repeat_element/3, run_swipl/2, with_file/3, write_lines/2, run_process/3,
            get_pack_directory/1
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).

:- meta_predicate
    raises(0, ?, ?),
    capture_messages(0, -),
    run_in_threads(+, 1),
    with_concurrent_agc(0),
    collect_until(0),
    run_on_new_thread(0),
    run_with_small_stacks(0),
    with_file(+, -, 0).

%!  raises(:Goal, ?Formal, ?Number) is semidet.
raises(Goal, Formal, Number) :-
    catch(( Goal, fail ), error(Caught, context(_, eclipse(Number, _))), true),
    subsumes_term(Formal, Caught),
    Formal = Caught.

%!  load_text(+Module, +Lines) is det.
%
%   Loads Lines as the body of a new module.
load_text(Module, Lines) :-
    format(string(Header), ":- module(~q, []).", [Module]),
    atomic_list_concat([Header|Lines], '\n', Text),
    setup_call_cleanup(open_string(Text, In), load_files(Module, [stream(In)]), close(In)).

%!  capture_messages(:Goal, -Texts) is semidet.
%
%   Texts are the warnings and errors that Goal prints.
:- thread_local captured_message/1.
capture_messages(Goal, Texts) :-
    Hook = ( user:thread_message_hook(_, Kind, Lines) :- test_support:store_message(Kind, Lines) ),
    setup_call_cleanup(asserta(Hook, Clause), once(Goal), erase(Clause)),
    findall(Text, retract(captured_message(Text)), Texts).

store_message(Kind, Lines) :-
    memberchk(Kind, [warning, error]),
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)),
    assertz(captured_message(Text)).

%!  run_in_threads(+Count, :Goal) is det.
%
%   Calls Goal with each of 1..Count, concurrently. Each call must succeed.
run_in_threads(Count, Goal) :-
    numlist(1, Count, Numbers),
    maplist(start_thread(Goal), Numbers, Threads),
    maplist(thread_join, Threads).

start_thread(Goal, Number, Thread) :-
    thread_create(call(Goal, Number), Thread).

%!  with_concurrent_agc(:Goal) is semidet.
%
%   Calls Goal while another thread collects atoms continuously.
with_concurrent_agc(Goal) :-
    setup_call_cleanup(thread_create(collect_until_stopped, Collector),
                       once(Goal),
                       ( thread_send_message(Collector, stop), thread_join(Collector) )).

collect_until_stopped :-
    repeat,
    garbage_collect_atoms,
    thread_peek_message(stop),
    !.

%!  collect_until(:Goal) is semidet.
%
%   Collects garbage until Goal succeeds. Each collection can make more atoms garbage.
collect_until(Goal) :-
    between(1, 100, _),
    garbage_collect,
    garbage_collect_atoms,
    (   Goal
    ->  !
    ;   sleep(0.01),                    % lets a collection by the gc thread finish
        fail
    ).

count_blobs(Type, Count) :-
    aggregate_all(count, current_blob(_, Type), Count).

%!  run_on_new_thread(:Goal) is det.
%
%   Calls Goal in a thread that then ends, and so has no stacks or caches to keep anything alive.
run_on_new_thread(Goal) :-
    thread_create(Goal, Thread),
    thread_join(Thread).

%!  run_with_small_stacks(:Goal) is det.
%
%   Goal must succeed in a thread with 1 MB of stack.
run_with_small_stacks(Goal) :-
    thread_create(Goal, Thread, [stack_limit(1 000 000)]),
    thread_join(Thread).

repeat_element(Count, Element, List) :-
    length(List, Count),
    maplist(=(Element), List).

%!  run_swipl(+Arguments, -Lines) is semidet.
%
%   Lines are what a new process prints, with the library on its search path but not loaded.
run_swipl(Arguments, Lines) :-
    current_prolog_flag(executable, Prolog),
    get_pack_directory(Pack),
    format(atom(Attach), "pack_attach(~q, [])", [Pack]),
    CommonArguments = ['-q', '-f', none, '--no-packs', '--on-error=status'],
    (   Arguments = ['-x'|_]
    ->  All = Arguments
    ;   Arguments = ['--traditional'|_]         % library(prolog_pack) needs dicts
    ->  current_prolog_flag(arch, Architecture),
        atom_concat('foreign=lib/', Architecture, Foreign),
        append(CommonArguments, ['-p', 'library=prolog', '-p', Foreign|Arguments], All)
    ;   append(CommonArguments, ['-g', Attach|Arguments], All)
    ),
    run_process(Prolog, All, Lines).

get_pack_directory(Pack) :-
    absolute_file_name(library(nonlogical), Source, [file_type(prolog), access(read)]),
    file_directory_name(Source, Library),
    file_directory_name(Library, Pack).

run_process(Program, Arguments, Lines) :-
    get_pack_directory(Pack),
    process_create(Program, Arguments,
                   [cwd(Pack), stdin(null), stdout(pipe(Out)), process(Process)]),
    call_cleanup(read_string(Out, _, Text), close(Out)),
    process_wait(Process, exit(0)),
    split_string(Text, "\n", "\n", Lines).

%!  with_file(+Lines, -File, :Goal) is semidet.
%
%   File is a program of Lines, alone in a directory that is deleted after Goal.
with_file(Lines, File, Goal) :-
    tmp_file(nonlogical, Directory),
    directory_file_path(Directory, 'program.pl', File),
    setup_call_cleanup(make_directory(Directory),
                       ( write_lines(File, Lines), once(Goal) ),
                       delete_directory_and_contents(Directory)).

write_lines(File, Lines) :-
    setup_call_cleanup(open(File, write, Out),
                       forall(member(Line, Lines), writeln(Out, Line)),
                       close(Out)).
