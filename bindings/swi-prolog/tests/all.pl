:- use_module(library(plunit)).

:- load_files([ comparison, conformance, declarations, elements, errors, handles, hosting, jobs,
                loading, manual, modules, records, references, saved_states, terms, threads, values,
                waiting
              ],
              [if(not_loaded)]).
