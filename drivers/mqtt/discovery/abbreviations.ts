// A short key is mostly its long one with each word shortened. Only keys that Castellan reads need to come out right.
const table = (pairs: string): ReadonlyMap<string, string> =>
  new Map(
    pairs
      .trim()
      .split(/\s+/)
      .map((pair) => pair.split('=') as [string, string]),
  );

const WORDS = table(`
  act=action avail=available avty=availability bri=brightness cla=class clr=color cls=close clsd=closed cmd=command
  curr=current dev=device hi=high hum=humidity lo=low mirs=mireds osc=oscillation pct=percentage pl=payload pos=position
  pr=preset prs=press rng=range rst=reset scl=scale spd=speed stat=state t=topic tpl=template unlk=unlock val=value
  opnd=opened jam=jammed
`);

const KEYS = table(`
  atype=automation_type clr_temp_k=color_temp_kelvin cmps=components curr_temp_t=current_temperature_topic
  curr_temp_tpl=current_temperature_template def_ent_id=default_entity_id en=enabled_by_default ent_cat=entity_category
  exp_aft=expire_after l_ver_t=latest_version_topic l_ver_tpl=latest_version_template max_k=max_kelvin min_k=min_kelvin
  migr_discvry=migrate_discovery o=origin obj_id=object_id off_dly=off_delay on_cmd_type=on_command_type ops=options
  p=platform ret=retain sa=suggested_area stype=subtype sug_dsp_prc=suggested_display_precision
  sup_clrm=supported_color_modes uniq_id=unique_id unit_of_meas=unit_of_measurement temp_step=temp_step
`);

export function longKey(key: string): string {
  const words = key.replace(/^temp_/, 'temperature_').split('_');
  return KEYS.get(key) ?? words.map((word) => WORDS.get(word) ?? word).join('_');
}
