// Figures that the page builds itself, from results that arrive in pieces, in the server's style.

import { boot } from "../core/boot.js";
import { longName } from "../core/names.js";

export const { palette } = boot.look;
export const INK = boot.look.layout.font.color;

/** Plotly reads markup in titles and names. @param {string} text */
export const plain = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/**
 * @param {any[]} data
 * @param {string | Record<string, any>} x a title, or an axis with one
 * @param {string | Record<string, any>} y
 * @param {Record<string, any>} [more] further layout
 * @returns {import("../core/types.js").Figure}
 */
export function figure(data, x, y, more = {}) {
  const layout = structuredClone(boot.look.layout);
  for (const [key, given] of Object.entries({ xaxis: x, yaxis: y })) {
    const { title = "", ...rest } = typeof given === "string" ? { title: given } : given;
    Object.assign(layout[key], rest).title.text = plain(title);
  }
  return { data, layout: { ...layout, hovermode: "closest", ...more } };
}

/**
 * @param {string} name
 * @param {(number | null)[]} x
 * @param {(number | null)[]} y
 * @param {string} color
 * @param {Record<string, any>} [stroke]
 */
export const line = (name, x, y, color, stroke = {}) => ({ type: "scatter", mode: "lines", name: plain(name), x, y, line: { color, width: 3, ...stroke } });

/**
 * @param {string} name
 * @param {(number | null)[]} x
 * @param {(number | null)[]} y
 * @param {Record<string, any>} marker
 */
export const points = (name, x, y, marker) => ({ type: "scatter", mode: "markers", name: plain(name), x, y, marker });

/** A dotted line across a figure at `x`. @param {number} x */
export const upright = (x) => ({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: palette.grey, width: 1.5, dash: "dot" } });

/** Dark to light along viridis, for `part` from 0 to 1. @param {number} part */
export function ramp(part) {
  const anchors = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [220, 200, 30]];
  const place = part * (anchors.length - 1);
  const below = Math.min(Math.floor(place), anchors.length - 2);
  return `rgb(${anchors[below].map((low, at) => Math.round(low + (place - below) * (anchors[below + 1][at] - low)))})`;
}

/**
 * A column's name for an axis, and its colour.
 * @param {import("../core/types.js").Model} model
 * @param {string} name
 */
export function column(model, name) {
  const { states, derived } = model;
  const found = [...states, ...derived].find((quantity) => quantity.name === name);
  const classColour = Object.values(palette)[(Number(name.slice(1)) - 1) % 10]; // of P3 or m3
  return { title: longName(name, model), colour: found?.colour ?? classColour ?? palette.blue };
}

/** @param {import("../core/types.js").Model} model */
export const timeTitle = ({ time }) => (time.unit ? `${time.label} (${time.unit})` : time.label);
