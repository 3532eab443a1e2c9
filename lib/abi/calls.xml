<abi-corpus version='2.1' soname='libpostprice.so.1'>
  <elf-function-symbols>
    <elf-symbol name='pp_agent_choose' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_agent_quote' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_commit' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_free' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_new' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_deadline' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_kind' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_labels' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_restricted' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_size' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_tenant' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_times' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_weight' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_job_set_width' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_add' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_get' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_list_jobs' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_next_job' version='POSTPRICE_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_replace' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_set_labels' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_set_slots' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_set_speed' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_machine_set_state' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_free' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_new' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_accept_any_choice' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_allocator' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_epsilon' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_first_estimate' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_learn_speeds' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_model' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_observe_callback' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_price_callback' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_rate_callback' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_seed' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_static_prices' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_options_set_tie_rule' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_post_prices' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_posting_free' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_posting_new' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_posting_read' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_posting_read_machine' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_posting_read_offers' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_advance' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_dispatch' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_free' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_get_count' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_get_loads' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_get_scheme' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_get_time' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_new' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_place' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_rebase' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_replay' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_replay_stream' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_restore' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_save' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_set_epoch' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_set_journal' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheduler_set_scheme' version='POSTPRICE_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_scheme_name' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_status_message' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_tenant_set_share' version='POSTPRICE_1.3' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_ticket_cancel' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_ticket_fail' version='POSTPRICE_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_ticket_finish' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='pp_version' version='POSTPRICE_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='job.c' language='LANG_C11'>
    <qualified-type-def type-id='b59d7dce' const='yes' id='d0fa5dde'/>
    <pointer-type-def type-id='d0fa5dde' size-in-bits='64' id='ee21e71c'/>
    <pointer-type-def type-id='67540200' size-in-bits='64' id='81a9ed09'/>
    <pointer-type-def type-id='81a9ed09' size-in-bits='64' id='41804e19'/>
    <function-decl name='pp_job_new' mangled-name='pp_job_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_new@@POSTPRICE_1.0'>
      <parameter type-id='41804e19' name='out'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_free' mangled-name='pp_job_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_free@@POSTPRICE_1.0'>
      <parameter type-id='81a9ed09' name='job'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pp_job_set_size' mangled-name='pp_job_set_size' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_size@@POSTPRICE_1.0'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='a0eb0f08' name='size'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_restricted' mangled-name='pp_job_set_restricted' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_restricted@@POSTPRICE_1.0'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='a0eb0f08' name='size'/>
      <parameter type-id='ee21e71c' name='allowed'/>
      <parameter type-id='b59d7dce' name='count'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_times' mangled-name='pp_job_set_times' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_times@@POSTPRICE_1.0'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='a6370261' name='times'/>
      <parameter type-id='b59d7dce' name='machines'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_kind' mangled-name='pp_job_set_kind' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_kind@@POSTPRICE_1.3'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='9c313c2d' name='kind'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_tenant' mangled-name='pp_job_set_tenant' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_tenant@@POSTPRICE_1.3'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='9c313c2d' name='tenant'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_weight' mangled-name='pp_job_set_weight' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_weight@@POSTPRICE_1.3'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='a0eb0f08' name='weight'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_deadline' mangled-name='pp_job_set_deadline' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_deadline@@POSTPRICE_1.3'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='a0eb0f08' name='within'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_labels' mangled-name='pp_job_set_labels' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_labels@@POSTPRICE_1.3'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='9c313c2d' name='needs'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_job_set_width' mangled-name='pp_job_set_width' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_job_set_width@@POSTPRICE_1.3'>
      <parameter type-id='81a9ed09' name='job'/>
      <parameter type-id='b59d7dce' name='slots'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='options.c' language='LANG_C11'>
    <typedef-decl name='pp_allocate_fn' type-id='b3d6475a' id='cc67d0c3'/>
    <typedef-decl name='pp_observe_fn' type-id='83fd22f1' id='05c7c6a0'/>
    <typedef-decl name='pp_price_fn' type-id='5f01bff0' id='36444ca3'/>
    <typedef-decl name='pp_tie_rule' type-id='95e97e5e' id='56334600'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eeb'/>
    <pointer-type-def type-id='b1f9644e' size-in-bits='64' id='5f01bff0'/>
    <pointer-type-def type-id='2a8f5bb1' size-in-bits='64' id='808caf56'/>
    <pointer-type-def type-id='808caf56' size-in-bits='64' id='d9784034'/>
    <pointer-type-def type-id='01aff8bd' size-in-bits='64' id='83fd22f1'/>
    <pointer-type-def type-id='696fd3b0' size-in-bits='64' id='b3d6475a'/>
    <function-decl name='pp_options_new' mangled-name='pp_options_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_new@@POSTPRICE_1.0'>
      <parameter type-id='d9784034' name='out'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_free' mangled-name='pp_options_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_free@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pp_options_set_model' mangled-name='pp_options_set_model' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_model@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='550a735e' name='model'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_tie_rule' mangled-name='pp_options_set_tie_rule' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_tie_rule@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='56334600' name='rule'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_seed' mangled-name='pp_options_set_seed' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_seed@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='9c313c2d' name='seed'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_accept_any_choice' mangled-name='pp_options_set_accept_any_choice' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_accept_any_choice@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='95e97e5e' name='accept'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_learn_speeds' mangled-name='pp_options_set_learn_speeds' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_learn_speeds@@POSTPRICE_1.1'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='95e97e5e' name='learn'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_epsilon' mangled-name='pp_options_set_epsilon' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_epsilon@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='a0eb0f08' name='epsilon'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_first_estimate' mangled-name='pp_options_set_first_estimate' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_first_estimate@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='a0eb0f08' name='estimate'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_static_prices' mangled-name='pp_options_set_static_prices' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_static_prices@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='a6370261' name='prices'/>
      <parameter type-id='b59d7dce' name='machines'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_price_callback' mangled-name='pp_options_set_price_callback' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_price_callback@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='f0981eeb' name='models'/>
      <parameter type-id='36444ca3' name='price'/>
      <parameter type-id='eaa32e2f' name='context'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_observe_callback' mangled-name='pp_options_set_observe_callback' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_observe_callback@@POSTPRICE_1.0'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='05c7c6a0' name='observe'/>
      <parameter type-id='eaa32e2f' name='context'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_rate_callback' mangled-name='pp_options_set_rate_callback' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_rate_callback@@POSTPRICE_1.1'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='36444ca3' name='rate'/>
      <parameter type-id='eaa32e2f' name='context'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_options_set_allocator' mangled-name='pp_options_set_allocator' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_options_set_allocator@@POSTPRICE_1.1'>
      <parameter type-id='808caf56' name='options'/>
      <parameter type-id='cc67d0c3' name='allocate'/>
      <parameter type-id='eaa32e2f' name='context'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-type size-in-bits='64' id='b1f9644e'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='a6370261'/>
      <parameter type-id='7408d286'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='95e97e5e'/>
    </function-type>
    <function-type size-in-bits='64' id='01aff8bd'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='a0eb0f08'/>
      <return type-id='48b5725f'/>
    </function-type>
    <function-type size-in-bits='64' id='696fd3b0'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='eaa32e2f'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='status.c' language='LANG_C11'>
    <function-decl name='pp_status_message' mangled-name='pp_status_message' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_status_message@@POSTPRICE_1.0'>
      <parameter type-id='48c76ccb' name='status'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='pp_version' mangled-name='pp_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_version@@POSTPRICE_1.0'>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='change.c' language='LANG_C11'>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <typedef-decl name='pp_scheduler' type-id='f1104e9b' id='f0e2defe'/>
    <typedef-decl name='pp_status' type-id='95e97e5e' id='48c76ccb'/>
    <typedef-decl name='pp_write_fn' type-id='40a3f6a3' id='d5364f7d'/>
    <typedef-decl name='size_t' type-id='f0981eec' id='b59d7dce'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eec'/>
    <pointer-type-def type-id='ca4f66ef' size-in-bits='64' id='40a3f6a3'/>
    <pointer-type-def type-id='f0e2defe' size-in-bits='64' id='10c9ed8b'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='pp_scheduler_set_journal' mangled-name='pp_scheduler_set_journal' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_set_journal@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='d5364f7d' name='write'/>
      <parameter type-id='eaa32e2f' name='context'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <class-decl name='pp_scheduler' is-struct='yes' visibility='default' is-declaration-only='yes' id='f1104e9b'/>
    <function-type size-in-bits='64' id='ca4f66ef'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <return type-id='95e97e5e'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='clock.c' language='LANG_C11'>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <function-decl name='pp_scheduler_advance' mangled-name='pp_scheduler_advance' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_advance@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='a0eb0f08' name='now'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_rebase' mangled-name='pp_scheduler_rebase' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_rebase@@POSTPRICE_1.1'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='a0eb0f08' name='now'/>
      <parameter type-id='a0eb0f08' name='elapsed'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='commit.c' language='LANG_C11'>
    <typedef-decl name='__uint64_t' type-id='f0981eec' id='8910171f'/>
    <typedef-decl name='pp_job' type-id='02ead0d1' id='67540200'/>
    <typedef-decl name='pp_posting' type-id='954d4c58' id='bef9546d'/>
    <typedef-decl name='uint64_t' type-id='8910171f' id='9c313c2d'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <qualified-type-def type-id='67540200' const='yes' id='1ba3a830'/>
    <pointer-type-def type-id='1ba3a830' size-in-bits='64' id='9ca1a0ee'/>
    <qualified-type-def type-id='bef9546d' const='yes' id='0ddca6bd'/>
    <pointer-type-def type-id='0ddca6bd' size-in-bits='64' id='695a3fb5'/>
    <pointer-type-def type-id='b59d7dce' size-in-bits='64' id='78c01427'/>
    <pointer-type-def type-id='9c313c2d' size-in-bits='64' id='5d6479ae'/>
    <class-decl name='pp_job' is-struct='yes' visibility='default' is-declaration-only='yes' id='02ead0d1'/>
    <function-decl name='pp_commit' mangled-name='pp_commit' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_commit@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='695a3fb5' name='posting'/>
      <parameter type-id='9ca1a0ee' name='job'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='5d6479ae' name='ticket'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_place' mangled-name='pp_scheduler_place' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_place@@POSTPRICE_1.1'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='a6370261' name='sizes'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='78c01427' name='machines'/>
      <parameter type-id='5d6479ae' name='tickets'/>
      <parameter type-id='78c01427' name='placed'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <class-decl name='pp_posting' is-struct='yes' visibility='default' is-declaration-only='yes' id='954d4c58'/>
  </abi-instr>
  <abi-instr address-size='64' path='dispatch.c' language='LANG_C11'>
    <function-decl name='pp_machine_next_job' mangled-name='pp_machine_next_job' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_next_job@@POSTPRICE_1.2'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='5d6479ae' name='ticket'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_dispatch' mangled-name='pp_scheduler_dispatch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_dispatch@@POSTPRICE_1.3'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='5d6479ae' name='ticket'/>
      <parameter type-id='78c01427' name='machine'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='machine.c' language='LANG_C11'>
    <typedef-decl name='pp_machine_state' type-id='95e97e5e' id='3b572228'/>
    <qualified-type-def type-id='f0e2defe' const='yes' id='85b6944e'/>
    <pointer-type-def type-id='85b6944e' size-in-bits='64' id='e26b996c'/>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <pointer-type-def type-id='3b572228' size-in-bits='64' id='28f3c4fd'/>
    <function-decl name='pp_machine_add' mangled-name='pp_machine_add' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_add@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='a0eb0f08' name='speed'/>
      <parameter type-id='a0eb0f08' name='load'/>
      <parameter type-id='78c01427' name='machine'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_replace' mangled-name='pp_machine_replace' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_replace@@POSTPRICE_1.1'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='a0eb0f08' name='speed'/>
      <parameter type-id='a0eb0f08' name='load'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_set_state' mangled-name='pp_machine_set_state' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_set_state@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='3b572228' name='state'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_set_speed' mangled-name='pp_machine_set_speed' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_set_speed@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='a0eb0f08' name='speed'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_set_slots' mangled-name='pp_machine_set_slots' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_set_slots@@POSTPRICE_1.3'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='b59d7dce' name='slots'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_set_labels' mangled-name='pp_machine_set_labels' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_set_labels@@POSTPRICE_1.3'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='9c313c2d' name='labels'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_tenant_set_share' mangled-name='pp_tenant_set_share' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_tenant_set_share@@POSTPRICE_1.3'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='9c313c2d' name='tenant'/>
      <parameter type-id='a0eb0f08' name='share'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_get' mangled-name='pp_machine_get' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_get@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='7408d286' name='speed'/>
      <parameter type-id='28f3c4fd' name='state'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_machine_list_jobs' mangled-name='pp_machine_list_jobs' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_machine_list_jobs@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='5d6479ae' name='tickets'/>
      <parameter type-id='7408d286' name='sizes'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <parameter type-id='78c01427' name='count'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='posting.c' language='LANG_C11'>
    <pointer-type-def type-id='bef9546d' size-in-bits='64' id='c08b5c8e'/>
    <pointer-type-def type-id='c08b5c8e' size-in-bits='64' id='bf62d62c'/>
    <function-decl name='pp_posting_new' mangled-name='pp_posting_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_posting_new@@POSTPRICE_1.0'>
      <parameter type-id='bf62d62c' name='out'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_posting_free' mangled-name='pp_posting_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_posting_free@@POSTPRICE_1.0'>
      <parameter type-id='c08b5c8e' name='posting'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pp_post_prices' mangled-name='pp_post_prices' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_post_prices@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='c08b5c8e' name='posting'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_posting_read' mangled-name='pp_posting_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_posting_read@@POSTPRICE_1.0'>
      <parameter type-id='695a3fb5' name='posting'/>
      <parameter type-id='7408d286' name='loads'/>
      <parameter type-id='7408d286' name='prices'/>
      <parameter type-id='b59d7dce' name='machines'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_posting_read_machine' mangled-name='pp_posting_read_machine' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_posting_read_machine@@POSTPRICE_1.0'>
      <parameter type-id='695a3fb5' name='posting'/>
      <parameter type-id='b59d7dce' name='machine'/>
      <parameter type-id='7408d286' name='load'/>
      <parameter type-id='7408d286' name='price'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_posting_read_offers' mangled-name='pp_posting_read_offers' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_posting_read_offers@@POSTPRICE_1.1'>
      <parameter type-id='695a3fb5' name='posting'/>
      <parameter type-id='78c01427' name='machines'/>
      <parameter type-id='7408d286' name='loads'/>
      <parameter type-id='7408d286' name='prices'/>
      <parameter type-id='7408d286' name='rates'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <parameter type-id='78c01427' name='count'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_agent_choose' mangled-name='pp_agent_choose' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_agent_choose@@POSTPRICE_1.0'>
      <parameter type-id='695a3fb5' name='posting'/>
      <parameter type-id='9ca1a0ee' name='job'/>
      <parameter type-id='78c01427' name='machine'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_agent_quote' mangled-name='pp_agent_quote' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_agent_quote@@POSTPRICE_1.3'>
      <parameter type-id='695a3fb5' name='posting'/>
      <parameter type-id='9ca1a0ee' name='job'/>
      <parameter type-id='7408d286' name='wait'/>
      <parameter type-id='7408d286' name='time'/>
      <parameter type-id='7408d286' name='charge'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='replay.c' language='LANG_C11'>
    <typedef-decl name='pp_options' type-id='ab4c63b0' id='2a8f5bb1'/>
    <typedef-decl name='pp_read_fn' type-id='9f20041f' id='e63e59a6'/>
    <qualified-type-def type-id='2a8f5bb1' const='yes' id='cce199c1'/>
    <pointer-type-def type-id='cce199c1' size-in-bits='64' id='72254cf1'/>
    <pointer-type-def type-id='53ba0c8b' size-in-bits='64' id='9f20041f'/>
    <pointer-type-def type-id='10c9ed8b' size-in-bits='64' id='0ee11473'/>
    <class-decl name='pp_options' is-struct='yes' visibility='default' is-declaration-only='yes' id='ab4c63b0'/>
    <function-decl name='pp_scheduler_replay_stream' mangled-name='pp_scheduler_replay_stream' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_replay_stream@@POSTPRICE_1.1'>
      <parameter type-id='0ee11473' name='out'/>
      <parameter type-id='e63e59a6' name='read'/>
      <parameter type-id='eaa32e2f' name='context'/>
      <parameter type-id='72254cf1' name='options'/>
      <parameter type-id='5d6479ae' name='records'/>
      <parameter type-id='5d6479ae' name='used'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_replay' mangled-name='pp_scheduler_replay' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_replay@@POSTPRICE_1.0'>
      <parameter type-id='0ee11473' name='out'/>
      <parameter type-id='eaa32e2f' name='journal'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='72254cf1' name='options'/>
      <parameter type-id='5d6479ae' name='records'/>
      <parameter type-id='78c01427' name='used'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-type size-in-bits='64' id='53ba0c8b'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='b59d7dce'/>
      <parameter type-id='78c01427'/>
      <return type-id='95e97e5e'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='scheduler.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <typedef-decl name='pp_count' type-id='95e97e5e' id='38fdda90'/>
    <typedef-decl name='pp_model' type-id='95e97e5e' id='550a735e'/>
    <typedef-decl name='pp_time' type-id='95e97e5e' id='385c0f80'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <pointer-type-def type-id='80f4b756' size-in-bits='64' id='7d3cd834'/>
    <pointer-type-def type-id='550a735e' size-in-bits='64' id='b72538ab'/>
    <function-decl name='pp_scheduler_free' mangled-name='pp_scheduler_free' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_free@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='pp_scheduler_new' mangled-name='pp_scheduler_new' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_new@@POSTPRICE_1.0'>
      <parameter type-id='0ee11473' name='out'/>
      <parameter type-id='80f4b756' name='scheme'/>
      <parameter type-id='a6370261' name='speeds'/>
      <parameter type-id='b59d7dce' name='machines'/>
      <parameter type-id='72254cf1' name='options'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_get_scheme' mangled-name='pp_scheduler_get_scheme' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_get_scheme@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='7d3cd834' name='name'/>
      <parameter type-id='b72538ab' name='model'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_get_count' mangled-name='pp_scheduler_get_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_get_count@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='38fdda90' name='which'/>
      <parameter type-id='5d6479ae' name='value'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_get_time' mangled-name='pp_scheduler_get_time' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_get_time@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='385c0f80' name='which'/>
      <parameter type-id='7408d286' name='value'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_get_loads' mangled-name='pp_scheduler_get_loads' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_get_loads@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='7408d286' name='loads'/>
      <parameter type-id='b59d7dce' name='machines'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='registry.c' language='LANG_C11'>
    <function-decl name='pp_scheme_name' mangled-name='pp_scheme_name' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheme_name@@POSTPRICE_1.0'>
      <parameter type-id='b59d7dce' name='index'/>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='set_scheme.c' language='LANG_C11'>
    <function-decl name='pp_scheduler_set_scheme' mangled-name='pp_scheduler_set_scheme' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_set_scheme@@POSTPRICE_1.2'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='80f4b756' name='scheme'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='snapshot.c' language='LANG_C11'>
    <function-decl name='pp_scheduler_save' mangled-name='pp_scheduler_save' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_save@@POSTPRICE_1.0'>
      <parameter type-id='e26b996c' name='scheduler'/>
      <parameter type-id='eaa32e2f' name='buffer'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <parameter type-id='78c01427' name='size'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_restore' mangled-name='pp_scheduler_restore' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_restore@@POSTPRICE_1.0'>
      <parameter type-id='0ee11473' name='out'/>
      <parameter type-id='eaa32e2f' name='snapshot'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='72254cf1' name='options'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='ticket.c' language='LANG_C11'>
    <function-decl name='pp_ticket_finish' mangled-name='pp_ticket_finish' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_ticket_finish@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='9c313c2d' name='ticket'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_ticket_cancel' mangled-name='pp_ticket_cancel' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_ticket_cancel@@POSTPRICE_1.0'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='9c313c2d' name='ticket'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_ticket_fail' mangled-name='pp_ticket_fail' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_ticket_fail@@POSTPRICE_1.1'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='9c313c2d' name='ticket'/>
      <return type-id='48c76ccb'/>
    </function-decl>
    <function-decl name='pp_scheduler_set_epoch' mangled-name='pp_scheduler_set_epoch' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='pp_scheduler_set_epoch@@POSTPRICE_1.1'>
      <parameter type-id='10c9ed8b' name='scheduler'/>
      <parameter type-id='9c313c2d' name='epoch'/>
      <return type-id='48c76ccb'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
