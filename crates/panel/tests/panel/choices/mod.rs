//! Each guess in `docs/reference/choices.md` has a test that fails if the panel does otherwise.

mod display;
mod drawing;
mod system;
mod touch;

/// The name of each guess, with the test that holds the panel to it.
const TESTS: &[(&str, fn())] = &[
    (
        "USUAL_FILTER",
        display::the_key_drops_what_differs_by_less_than_the_filter,
    ),
    (
        "REPEAT_AFTER",
        crate::touch::a_held_increment_repeats_and_stops_at_its_limit,
    ),
    ("BIT_FRAME", display::a_bit_icon_changes_frame_after_100_ms),
    (
        "SCROLL_BYTES",
        display::scrolling_text_ends_after_2048_bytes,
    ),
    (
        "CURSOR_WIDTH",
        touch::the_cursor_is_steady_and_2_pixels_wide,
    ),
    ("FLASH_BUSY", system::only_a_flash_command_stays_busy),
    ("VERSION", system::the_kernels_are_6_3_and_2_2),
    ("TOUCH_DRIVER", system::only_a_t5f0_tells_its_touch_driver),
    ("SILENCE", system::a_pause_of_100_ms_drops_a_frame),
    (
        "STARTING",
        crate::mistakes::a_frame_just_after_a_reset_gets_a_note,
    ),
    (
        "COMMAND_GAP",
        crate::mistakes::a_burst_of_switches_is_obeyed_and_warned_of,
    ),
    (
        "TA_KEY_TOLERANCE",
        drawing::the_key_of_ta_mode_drops_15_levels,
    ),
    ("DARK_BELOW", drawing::a_t5uic1_drops_dark_pixels),
    ("cycle_time", display::a_cycle_takes_33_ms),
    ("fill_blocks", display::controls_with_one_sp_share_a_block),
    ("is_hidden", display::only_a_kind_with_a_vp_can_be_hidden),
    (
        "compose",
        touch::controls_lie_above_a_pressed_effect_and_below_a_pop_up,
    ),
    ("spell", display::a_long_number_is_cut_and_nan_is_blank),
    ("advance_of", display::a_proportional_space_is_half_a_cell),
    ("codes", display::a_lone_ff_ends_double_byte_text),
    ("paragraph", display::only_a_single_line_is_aligned),
    ("scroll_offset", display::scrolling_text_starts_again),
    ("rows_around", display::a_wheel_has_its_lower_values_on_top),
    ("blend_of", display::a_layer_adds_the_weighted_icon_and_page),
    ("mapped", display::values_map_to_icons_by_truncation),
    ("needle", display::a_hand_is_drawn_as_stored_at_12),
    (
        "follow",
        display::an_animation_waits_while_its_page_is_not_shown,
    ),
    ("progress_bar", display::a_bar_fills_in_four_directions),
    ("modules", display::a_qr_code_has_45_or_73_modules),
    ("play_video", crate::commands::a_video_tells_its_state),
    ("append", system::a_curves_position_is_its_next_free_place),
    (
        "switch_page",
        touch::a_switch_needs_a_picture_and_the_hosts_cancels_an_entry,
    ),
    (
        "wake",
        touch::a_simulated_touch_that_wakes_does_nothing_else,
    ),
    (
        "control_at",
        touch::the_first_control_takes_a_touch_and_a_swipe_comes_last,
    ),
    ("lift", touch::pages_and_pop_ups_wait_for_a_release_inside),
    (
        "track",
        crate::touch::controls_that_follow_the_finger_report_once_a_period,
    ),
    ("swipe", touch::a_swipe_moves_nothing_until_the_release),
    (
        "confirm_number",
        touch::an_empty_entry_cancels_and_a_large_one_wraps,
    ),
    (
        "confirm_text",
        touch::text_is_sent_from_its_status_word_to_the_byte_after_its_terminator,
    ),
    (
        "rest_finger",
        crate::commands::the_touch_status_comes_to_rest,
    ),
    (
        "mark_done",
        crate::commands::every_command_variable_clears_itself,
    ),
    (
        "note_last_upload",
        crate::commands::the_last_upload_is_marked_until_it_is_read,
    ),
    (
        "read_doubles",
        crate::commands::double_words_are_written_and_read,
    ),
    (
        "write_block",
        crate::commands::an_uploaded_picture_shows_at_once,
    ),
    (
        "shared_ids",
        drawing::a_library_wins_over_a_picture_with_its_id,
    ),
    ("stand_in_keys", touch::the_built_in_keyboard_types_ascii),
    ("switch_control", system::a_control_stays_off_until_a_reset),
    ("memory_crc", system::the_crc_of_flash_is_modbus),
    (
        "tick",
        system::the_clock_starts_in_2000_and_runs_on_from_any_time,
    ),
    (
        "cells",
        drawing::proportional_text_has_one_blank_column_and_is_clipped,
    ),
    (
        "digits",
        drawing::a_long_number_keeps_its_low_digits_after_its_minus,
    ),
    (
        "animate",
        drawing::an_animation_is_opaque_and_leaves_its_frame,
    ),
    ("plot", drawing::a_curve_starts_at_the_left_and_scrolls),
];

#[test]
fn every_guess_has_a_test() {
    let guesses: Vec<&str> = dwin_panel::choices::ALL
        .iter()
        .map(|choice| choice.name)
        .collect();
    let tested: Vec<&str> = TESTS.iter().map(|(name, _)| *name).collect();
    assert_eq!(guesses, tested);
}
