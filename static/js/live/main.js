// Starts a live file: the page's own controls and views, over an engine in the page.

import { setUpComparing } from "../classroom/compare.js";
import { setUpInterventions } from "../controls/interventions.js";
import { setUpPicker } from "../controls/picker.js";
import { setUpSolver } from "../controls/solver.js";
import { setUpValues } from "../controls/values.js";
import { answerWith } from "../core/api.js";
import { setUpAppearance } from "../core/appearance.js";
import { byId } from "../core/dom.js";
import { setUpPace } from "../core/pace.js";
import { stateOf } from "../core/scenario.js";
import { runRequest, show } from "../core/store.js";
import { begin, setUpLessons } from "../lessons/lessons.js";
import { setUpReport } from "../report/report.js";
import { setUpAbout } from "../views/about.js";
import { setUpEquations } from "../views/equations.js";
import { setUpHandles } from "../views/handles.js";
import { setUpPlot } from "../views/plot.js";
import { setUpTabs } from "../views/tabs.js";
import { live } from "./contents.js";
import { checkAgainstTheServer, setUpOutcomes } from "./outcomes.js";
import { answer } from "./routes.js";
import { setUpTable } from "./table.js";

/** For scripts that check the file: a run's missing values are its preset's, as on the server. @type {typeof answer} */
const answerInFull = async (route, asked) => answer(route, { ...asked, ...runRequest(await stateOf({ version: 2, run: asked })) });

async function start() {
  await checkAgainstTheServer().catch(reportError);
  show(await stateOf(live.scenario));
  if (!live.lesson) return;
  const lesson = live.lesson.id ? { id: live.lesson.id } : { own: live.lesson };
  byId("begin").addEventListener("click", () => begin(lesson));
  await begin(lesson);
}

answerWith(answer);
setUpPlot();
setUpPace();
setUpOutcomes();
setUpPicker();
setUpValues();
setUpInterventions();
setUpHandles();
setUpSolver();
setUpTabs();
setUpTable();
setUpEquations();
setUpAbout();
setUpComparing();
setUpLessons();
setUpReport();
setUpAppearance();
Object.assign(window, { dinapob: { answer: answerInFull } });
void start();
